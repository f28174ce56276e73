import type { Patch, RegistryContext, Release } from "../../plugin.ts";
import { normalizeName, normalizeVersion } from "./names.ts";

/** patch-package writes `name==version.patch`, and patch-package-py writes `name+version.patch`. */
const PATCH_NAME = /^([\w.-]+)(==|\+)(.+)\.patch$/;

/** The release's files in the project's `patches` folder. */
export async function patches(release: Release, context: RegistryContext): Promise<Patch[]> {
  const found: Patch[] = [];
  for (const entry of await context.once("patches", () => context.project.list("patches"))) {
    const [, name, separator, version] = PATCH_NAME.exec(entry.name) ?? [];
    if (!name || normalizeName(name) !== release.name || normalizeVersion(version) !== release.version) continue;
    const file = `patches/${entry.name}`;
    // npm's patch-package uses the same folder, and the same names as patch-package-py.
    if (/^\+\+\+ b\/node_modules\//m.test(await context.project.text(file) ?? "")) continue;
    found.push({ file, tool: separator === "==" ? "patch-package" : "patch-package-py" });
  }
  return found;
}
