import type { Patch, RegistryContext, Release } from "../../plugin.ts";
import { describeReplacement } from "./manifest.ts";
import { publishedVersion } from "./versions.ts";
import { loadWorkspace } from "./workspace.ts";

/** Go has no patch files. A project edits a copy or a fork of the module, and names it in a `replace` line. */
export async function patches({ name, version }: Release, context: RegistryContext): Promise<Patch[]> {
  const { work, members } = await loadWorkspace(context);
  for (const { file, replaces } of work ? [work, ...members] : members) {
    const own = replaces.filter(({ path }) => path === name);
    const line = own.find((each) => each.version === publishedVersion(name, version)) ??
      own.find((each) => each.version === undefined);
    if (!line) continue;
    // Another version of the same module is a pin, and changes no code.
    const isPin = line.by.path === name;
    return isPin ? [] : [{ file, tool: `\`replace\` by ${describeReplacement(line.by)}` }];
  }
  return [];
}
