import type { Ecosystem } from "../api/mod.ts";
import { UsageError } from "../util/mod.ts";

/** `[<ecosystem>:]<name>[@<version>]`, parsed. The version may be a range or a label. */
export interface Spec {
  readonly ecosystem?: string;
  readonly name: string;
  readonly version?: string;
}

/** Names may hold `:` and start with `@`, so a prefix counts only if it is an ecosystem's id. */
export function splitSpec(text: string, isEcosystem: (id: string) => boolean): Spec {
  const colon = text.indexOf(":");
  const prefix = text.slice(0, Math.max(0, colon)).toLowerCase();
  const ecosystem = prefix && isEcosystem(prefix) ? prefix : undefined;
  const rest = ecosystem ? text.slice(colon + 1) : text;
  const at = rest.indexOf("@", 1);
  return at < 0 ? { ecosystem, name: rest } : { ecosystem, name: rest.slice(0, at), version: rest.slice(at + 1) };
}

/** Reads a spec or a package URL. */
export async function parseSpec(text: string, ecosystems: ReadonlyMap<string, Ecosystem>): Promise<Spec> {
  const trimmed = text.trim();
  const spec = /^pkg:/i.test(trimmed)
    ? await (await import("./purl.ts")).parsePurl(trimmed, ecosystems)
    : splitSpec(trimmed, (id) => ecosystems.has(id));
  if (!spec.name || spec.version === "" || /\p{Cc}/u.test(trimmed) || /\s/.test(spec.name)) {
    throw new UsageError(`\`${text}\` is not a package spec`, { hint: "write it as [<ecosystem>:]<name>[@<version>]" });
  }
  return spec;
}

export function formatSpec(
  { ecosystem, name, version }: { ecosystem?: string; name: string; version?: string | null },
): string {
  return `${ecosystem ? `${ecosystem}:` : ""}${name}${version ? `@${version}` : ""}`;
}
