import type { RegistryContext } from "../../plugin.ts";
import { proxiesFor } from "./settings.ts";

/** A module's path or version as proxies and the module cache spell it, for file systems that ignore case. */
export function escapeCase(text: string): string {
  return text.replace(/[A-Z]/g, (capital) => `!${capital.toLowerCase()}`);
}

/** A version as one part of a proxy's URL. */
export function versionInUrl(version: string): string {
  return encodeURIComponent(escapeCase(version)).replaceAll("%2B", "+");
}

/** The first answer along GOPROXY. `ask` is given the address under which each proxy keeps this module. */
export async function askProxies<T>(
  name: string,
  context: RegistryContext,
  ask: (base: string) => Promise<T | undefined>,
): Promise<T | undefined> {
  let failure: unknown;
  for (const { url, isOptional } of await proxiesFor(name, context)) {
    try {
      const answer = await ask(`${url}/${escapeCase(name)}`);
      if (answer !== undefined) return answer;
    } catch (error) {
      if (!isOptional) throw error;
      failure ??= error;
    }
  }
  // A proxy that failed may have had it, so "no such release" would be a guess.
  if (failure) throw failure;
  return undefined;
}
