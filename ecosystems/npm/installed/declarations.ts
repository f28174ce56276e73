import type { RegistryContext, Release } from "../../../plugin.ts";
import { type Declared, packageDeclarations, parseCatalogs } from "../manifest.ts";
import { type Override, parseOverrides } from "../overrides.ts";
import type { Specifier } from "../specifier.ts";
import { type Member, readMembers, readWorkspace, type Workspace } from "../workspace.ts";

/** What a project's manifests say. Its lockfile is not parsed, as that is too slow for every run. */
export interface Declarations extends Workspace {
  readonly members: readonly Member[];
  readonly declared: readonly Declared[];
  readonly overrides: readonly Override[];
}

/** Reads the manifests of the project and its members. The scan has reported what is wrong in them. */
export function readDeclarations({ project, once }: RegistryContext): Promise<Declarations> {
  return once("npm:declarations", async () => {
    const workspace = await readWorkspace(project);
    const members = await readMembers(project, workspace);
    const catalogs = parseCatalogs(workspace);
    const declared = members.flatMap((member) => packageDeclarations(member, catalogs));
    return { ...workspace, members, declared, overrides: parseOverrides(workspace) };
  });
}

/** Whether a release comes from a registry, not from git or a URL. */
export function isFromRegistry({ source }: Release): boolean {
  return !source || source.kind === "registry";
}

/** Whether a dependency is this release's package, from the same kind of source, at whatever version. */
export function asksFor({ key, specifier }: { key: string; specifier: Specifier }, release: Release): boolean {
  if (specifier.kind !== "registry") return specifier.kind === release.source?.kind && key === release.name;
  // An override may take it from another source than the one declared.
  return specifier.name === release.name && !specifier.ecosystem;
}
