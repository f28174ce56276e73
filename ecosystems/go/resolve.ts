import type { Replacement, Requirement } from "./manifest.ts";
import type { ManifestFile, Workspace } from "./workspace.ts";

/** A member's need for an external module, after `replace`. */
export interface Need {
  readonly member: ManifestFile;
  readonly written: Requirement;
  readonly name: string;
  readonly version: string;
  readonly isReplaced: boolean;
}

type Replacements = ReadonlyMap<string, Replacement>;

/** What the members require from outside the project. */
export function externalNeeds({ work, members }: Workspace, compare: (a: string, b: string) => number): Need[] {
  const internal = new Set(members.map((member) => member.module));
  const ofWork = index(work?.replaces ?? []);
  const ofAnyMember = index(members.flatMap((member) => member.replaces));
  return members.flatMap((member) => {
    const byPrecedence = [ofWork, index(member.replaces), ofAnyMember];
    return highestOfEach(member.requires, compare).flatMap((written) => {
      if (internal.has(written.path)) return [];
      const replacement = byPrecedence.map((replacements) => replacementOf(written, replacements)).find(Boolean);
      const { path: name, version } = replacement?.by ?? written;
      return version === undefined ? [] : [{ member, written, name, version, isReplaced: replacement !== undefined }];
    });
  });
}

function index(replacements: readonly Replacement[]): Replacements {
  return new Map(replacements.map((replacement) => [`${replacement.path} ${replacement.version ?? ""}`, replacement]));
}

function replacementOf({ path, version }: Requirement, replacements: Replacements): Replacement | undefined {
  return replacements.get(`${path} ${version}`) ?? replacements.get(`${path} `);
}

/** A merge can leave a module required twice; Go builds with the higher version. */
function highestOfEach(requires: readonly Requirement[], compare: (a: string, b: string) => number): Requirement[] {
  const byPath = new Map<string, Requirement>();
  for (const next of requires) {
    const earlier = byPath.get(next.path) ?? next;
    const higher = earlier !== next && compare(next.version, earlier.version) > 0 ? next : earlier;
    byPath.set(next.path, { ...higher, indirect: earlier.indirect && next.indirect });
  }
  return [...byPath.values()];
}
