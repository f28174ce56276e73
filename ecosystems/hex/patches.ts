import type { Patch, RegistryContext, Release } from "../../plugin.ts";
import { findLocked, loadManifests } from "./installed.ts";

/** The folder or fork that the project takes in place of Hex's package, else the file that `mix deps.patch` applies. */
export async function patches({ name, source }: Release, context: RegistryContext): Promise<Patch[]> {
  const locked = await findLocked(name, context);
  const app = locked?.app ?? name;
  const declared = (await loadManifests(context)).flatMap(({ deps }) => deps).filter((dep) => dep.app === app);
  const dep = declared.find(({ isOverride }) => isOverride) ?? declared.at(0);
  // A folder that is chosen by a condition, such as a variable, is usually only for those who work on both.
  const isReplaced = dep && dep.kind !== "hex" && (dep.isCertain || !locked?.version) && source?.kind !== "git";
  if (isReplaced) return [{ file: dep.file, tool: `a \`${dep.kind}\` dependency in its place` }];
  const file = `patch/${app}.patch`;
  return await context.project.exists(file) ? [{ file, tool: "mix deps.patch" }] : [];
}
