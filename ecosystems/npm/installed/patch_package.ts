import { posix } from "node:path";
import type { RegistryContext, Release } from "../../../plugin.ts";
import type { Declared } from "../manifest.ts";
import { nameProblem } from "../names.ts";
import type { Member } from "../workspace.ts";
import { readDeclarations } from "./declarations.ts";
import { readManifest } from "./node_modules.ts";

/** What the name of a patch file says. */
interface PatchName {
  /** The names of the folders that lead to the package through nested `node_modules`. */
  readonly keys: readonly string[];
  /** The version that the patch was made for. */
  readonly version: string;
}

/**
 * The files that patch-package applies to a release. It patches whatever version is in the folder that a file names.
 * `declared` are the declarations whose range allows the release.
 */
export async function findPatchPackageFiles(
  release: Release,
  declared: readonly Declared[],
  context: RegistryContext,
): Promise<string[]> {
  const { project, once } = context;
  const found: string[] = [];
  for (const member of (await readDeclarations(context)).members) {
    const { folder } = member;
    const here = declared.filter((each) => each.folder === folder);
    for (const patches of patchFolders(member, !folder || here.length > 0)) {
      for (const file of await once(`npm:${patches}`, () => project.glob(["*.patch", "@*/*.patch"], patches))) {
        const { keys = [], version } = parsePatchName(posix.relative(`/${patches}`, `/${file}`)) ?? {};
        const isDeclaredIn = (some: readonly Declared[]): boolean => some.some(({ key }) => key === keys.join("/"));
        // The root's `node_modules` also holds what members declare.
        const isDeclared = isDeclaredIn(folder ? here : declared);
        if (!isDeclared && keys.at(-1) !== release.name) continue;
        const path = posix.join(folder, ...keys.flatMap((key) => ["node_modules", key]));
        const isExact = version === release.version;
        const applies = await project.exists(`${path}/package.json`)
          ? isExact && isDeclaredIn(here) || await readManifest(project, path, release) !== undefined
          : isExact || isDeclared;
        if (applies) found.push(file);
      }
    }
  }
  return found;
}

/** The folders that a member's scripts give to patch-package. If none runs it, the user may, in a likely member. */
function patchFolders({ folder, node }: Member, isLikely: boolean): string[] {
  const commands = (node?.data.at("scripts").entries() ?? []).flatMap(([, script]) =>
    script.text()?.split(/[&|;]/) ?? []
  )
    .filter((command) => command.includes("patch-package"));
  const named = commands.map((command) => /--patch-dir[= ]+(?:(["'])(.+?)\1|(\S+))/.exec(command)?.slice(2).join(""));
  return (named.length === 0 && isLikely ? [undefined] : named).map((name) => posix.join(folder, name ?? "patches"));
}

/**
 * Reads `parent++@scope+name+1.0.0+001+title.dev.patch`, where all but the name and version is optional, and the older
 * `@scope/name:1.0.0.patch`.
 */
export function parsePatchName(file: string): PatchName | undefined {
  const [, path, version] = /^(.+?)[+:](\d+\.\d+\.\d+[^+]*)(?:\+\d[^+]*(?:\+[^+]+)?)?$/
    .exec(file.replace(/(?:\.dev)?\.patch$/, "")) ?? [];
  const keys = path?.split("++").map((name) => name.replace("+", "/"));
  return keys && !keys.some(nameProblem) ? { keys, version } : undefined;
}
