import { posix } from "node:path";
import { ignore, relativePath } from "../../../kit.ts";
import type { Data, Patch, RegistryContext, Release } from "../../../plugin.ts";
import { exactVersion, splitName } from "../names.ts";
import { parseSpecifier, patchPaths, type Specifier } from "../specifier.ts";
import type { Member } from "../workspace.ts";
import { asksFor, type Declarations, readDeclarations } from "./declarations.ts";
import { findPatchPackageFiles } from "./patch_package.ts";

/** An entry of `patchedDependencies`. */
interface Rule {
  readonly name: string;
  readonly range: string;
  readonly file: string;
}

/** The patches that patch-package, npm, pnpm, Yarn or Bun applies to a release. */
export async function patches(release: Release, context: RegistryContext): Promise<Patch[]> {
  const project = await readDeclarations(context);
  const declared = await allowing(project.declared, release, context);
  const members = project.members.filter(({ folder }) => !folder || declared.some((each) => each.folder === folder));
  const byTool = {
    "patch-package": await findPatchPackageFiles(release, declared, context),
    pnpm: (await Promise.all(members.map((member) => findPnpmPatches(release, member, context)))).flat(),
    Yarn: await findYarnPatches(release, project, context),
    ...await findRootPatches(release, project.root, context),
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

/** npm and Bun read the same table, and only in the root. Bun takes only exact versions. */
async function findRootPatches(
  release: Release,
  { node }: Member,
  context: RegistryContext,
): Promise<Record<string, string[]>> {
  const { project } = context;
  const rules = parseRules(node?.data).filter(({ name }) => name === release.name);
  if (rules.length === 0) return {};
  const isNpm = await project.exists("package-lock.json") && !await project.exists("bun.lock");
  if (isNpm) return { npm: await chooseFiles(rules, release, context) };
  return { Bun: rules.filter(({ range }) => range === release.version).map(({ file }) => file) };
}

async function findPnpmPatches(release: Release, member: Member, context: RegistryContext): Promise<string[]> {
  const rules = await context.once(`npm:pnpm-patches:${member.folder}`, () => readPnpmRules(member, context));
  return (await chooseFiles(rules, release, context)).map((file) => relativePath(context.folder, member.folder, file));
}

/** The patch for the exact version, else those for a range, else the one for the name. */
async function chooseFiles(rules: readonly Rule[], release: Release, context: RegistryContext): Promise<string[]> {
  const byRank: string[][] = [[], [], []];
  for (const { name, range, file } of rules) {
    if (name !== release.name || !await satisfies(release, range, context)) continue;
    byRank[exactVersion(range) ? 0 : range === "*" ? 2 : 1].push(file);
  }
  return byRank.find(({ length }) => length) ?? [];
}

/** Versions of pnpm differ in which settings they prefer, so the lockfile decides if it names the files. */
async function readPnpmRules({ folder, node }: Member, context: RegistryContext): Promise<Rule[]> {
  const { project, host } = context;
  const lock = await project.text(posix.join(folder, "pnpm-lock.yaml"));
  // A member's patches count only if it has a lockfile of its own.
  if (folder && lock === undefined) return [];
  // Parsing all of a lockfile is slow.
  const section = /^patchedDependencies:.*\n(?: .*\n?)*/m.exec(lock ?? "")?.[0];
  const locked = section ? await host.parse.yaml(section).catch(ignore("parsing pnpm's patches")) : undefined;
  const settings = folder ? undefined : (await readDeclarations(context)).pnpm;
  const tables = [parseRules(locked?.[0], "path"), parseRules(settings), parseRules(node?.data.at("pnpm"))];
  return tables.find(({ length }) => length) ?? [];
}

/** `fileAt` leads from an entry's value to its file. */
function parseRules(holder: Data | undefined, ...fileAt: string[]): Rule[] {
  return (holder?.at("patchedDependencies").entries() ?? []).flatMap(([key, value]) => {
    const [name, range] = splitName(key);
    const file = value.at(...fileAt).text();
    return file ? [{ name, range: range.trim() || "*", file }] : [];
  });
}
