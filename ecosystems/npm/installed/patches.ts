import { posix } from "node:path";
import { ignore, relativePath } from "../../../kit.ts";
import type { Data, Patch, RegistryContext, Release } from "../../../plugin.ts";
import { exactVersion, splitName } from "../names.ts";
import { parseSpecifier, patchPaths, type Specifier } from "../specifier.ts";
import type { Member } from "../workspace.ts";
import { asksFor, type Declarations, readDeclarations } from "./declarations.ts";
import { findPatchPackageFiles } from "./patch_package.ts";

/** The patches that patch-package, pnpm, Yarn or Bun applies to a release. */
export async function patches(release: Release, context: RegistryContext): Promise<Patch[]> {
  const project = await readDeclarations(context);
  const declared = await allowing(project.declared, release, context);
  const members = project.members.filter(({ folder }) => !folder || declared.some((each) => each.folder === folder));
  const byTool = {
    "patch-package": await findPatchPackageFiles(release, declared, context),
    pnpm: (await Promise.all(members.map((member) => findPnpmPatch(release, member, context)))).flat(),
    Yarn: await findYarnPatches(release, project, context),
    // Bun reads only the root's table, and only exact versions.
    Bun: project.root.node?.data.at("patchedDependencies", `${release.name}@${release.version}`).strings() ?? [],
  };
  return Object.entries(byTool).flatMap(([tool, files]) =>
    [...new Set(files.map((file) => relativePath(context.folder, file)))].map((file) => ({ file, tool }))
  );
}

/** The dependencies that this release would satisfy. */
async function allowing<T extends { key: string; specifier: Specifier }>(
  dependencies: readonly T[],
  release: Release,
  context: RegistryContext,
): Promise<T[]> {
  const found: T[] = [];
  for (const each of dependencies.filter((each) => asksFor(each, release))) {
    const { specifier } = each;
    if (specifier.kind !== "registry" || await satisfies(release, specifier.range, context) !== false) found.push(each);
  }
  return found;
}

/** `undefined` for a label such as `latest`. */
async function satisfies({ version }: Release, range: string, { host }: RegistryContext): Promise<boolean | undefined> {
  if (exactVersion(range)) return exactVersion(range) === version;
  return range === "*" || (await host.semver()).satisfies(version, range);
}

/** The files of the `patch:` specifiers in dependencies and in `resolutions`. */
async function findYarnPatches(release: Release, project: Declarations, context: RegistryContext): Promise<string[]> {
  const forced = project.overrides.map(({ name, value }) => ({ folder: "", key: name, text: value }));
  const patched = [...project.declared, ...forced].filter(({ text }) => text.startsWith("patch:"))
    .map(({ folder, key, text }) => ({ folder, key, text, specifier: parseSpecifier(key, text) }));
  return (await allowing(patched, release, context)).flatMap(({ folder, text }) =>
    patchPaths(text).map((path) => path.startsWith("~/") ? path.slice(2) : relativePath(context.folder, folder, path))
  );
}

/** pnpm applies one patch: the one for the exact version, else for a range, else for the name. */
async function findPnpmPatch(release: Release, member: Member, context: RegistryContext): Promise<string[]> {
  const table = await context.once(`npm:pnpm-patches:${member.folder}`, () => readPnpmPatches(member, context));
  const rank = (range: string): number => range === release.version ? 0 : range === "*" ? 2 : 1;
  const rules = table.filter(({ name }) => name === release.name).sort((a, b) => rank(a.range) - rank(b.range));
  for (const { range, file } of rules) {
    if (await satisfies(release, range, context)) return [relativePath(context.folder, member.folder, file)];
  }
  return [];
}

/** Versions of pnpm differ in which settings they prefer, so the lockfile decides if it names the files. */
async function readPnpmPatches({ folder, node }: Member, context: RegistryContext) {
  const { project, host } = context;
  const lock = await project.text(posix.join(folder, "pnpm-lock.yaml"));
  // A member's patches count only if it has a lockfile of its own.
  if (folder && lock === undefined) return [];
  // Parsing all of a lockfile is slow.
  const section = /^patchedDependencies:.*\n(?: .*\n?)*/m.exec(lock ?? "")?.[0];
  const locked = section ? await host.parse.yaml(section).catch(ignore("parsing pnpm's patches")) : undefined;
  const read = (holder: Data | undefined, ...keys: string[]) =>
    (holder?.at("patchedDependencies").entries() ?? []).flatMap(([key, value]) => {
      const [name, range] = splitName(key);
      const file = value.at(...keys).text();
      return file ? [{ name, range: range.trim() || "*", file }] : [];
    });
  const settings = folder ? undefined : (await readDeclarations(context)).pnpm;
  return [read(locked?.[0], "path"), read(settings), read(node?.data.at("pnpm"))].find(({ length }) => length) ?? [];
}
