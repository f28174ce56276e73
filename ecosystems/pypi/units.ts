import { posix } from "node:path";
import { shellQuote } from "../../kit.ts";
import type { Category, GitSource, Project } from "../../plugin.ts";
import { chooseLocks, lockingCommand, PIPFILE_LOCK, readLocks } from "./lockfile.ts";
import { type CompiledLock, looksCompiled, readCompiled } from "./locks/compiled.ts";
import type { Lock, LockEntry } from "./locks/entry.ts";
import { type Member, readMember } from "./manifest.ts";
import { Collector, type Declared, NAMELESS } from "./manifests/declared.ts";
import { categoryByName, findRequirementsFiles } from "./manifests/requirements_file.ts";
import { RequirementsGraph } from "./manifests/requirements_graph.ts";
import { readPipfile } from "./manifests/tables.ts";
import { isPinned } from "./requirement.ts";
import { findMemberFolders } from "./workspace.ts";

/** Requirements that are installed together, with the lockfiles written for them. */
export interface Unit {
  readonly manifest: string;
  readonly declared: readonly Declared[];
  readonly locks: readonly Lock[];
  readonly constraints?: readonly Declared[];
  /** The command that would write a lockfile, if one is usual for this kind of manifest and there is none. */
  readonly missingLock?: string;
}

/** Everything that a project's files declare. */
export interface Layout {
  readonly members: readonly Member[];
  readonly units: readonly Unit[];
  readonly lockFiles: readonly Pick<Lock, "file" | "command">[];
}

const MANIFESTS = ["pyproject.toml", "setup.cfg", "setup.py"];
/** The share of an export's packages that must be in the lockfile. It is below 1, as an export may be out of date. */
const MIN_EXPORT_OVERLAP = 0.8;

/** A unit for a lockfile that has no manifest. The entries chosen by `isDirect` become its requirements. */
function unitFromLock(lock: Lock, isDirect: (entry: LockEntry) => boolean): Unit {
  const declared = lock.entries.filter(isDirect).map(({ name, isDev }): Declared => {
    return { name, range: null, manifest: lock.file, category: isDev ? "dev" : categoryByName(lock.file, "runtime") };
  });
  return { manifest: lock.file, declared, locks: [lock] };
}

function unitFromLockRoots(lock: Lock): Unit {
  const external = lock.entries.filter(({ place }) => place?.kind !== "local");
  const needed = new Set(external.flatMap(({ dependencies: needs }) => needs.map(({ name }) => name)));
  return unitFromLock(lock, ({ name }) => !needed.has(name));
}

/** The unit for a compiled file that no other unit uses. It has no requirements if its input was read anyway. */
function unitFromCompiled(lock: CompiledLock, graph: RequirementsGraph): Unit {
  const inputs = [...lock.inputs, lock.file.replace(/txt$/, "in")];
  const hasInput = inputs.some((input) => input.endsWith(".in") && graph.required.has(input));
  return unitFromLock(lock, ({ name }) => !hasInput && lock.direct.has(name));
}

async function readPipfileUnit(project: Project, locks: readonly Lock[], isLocked: boolean): Promise<Unit> {
  const manifest = "Pipfile";
  const into = new Collector(project, await project.text(manifest) ?? "");
  const pipfile = await project.toml(manifest);
  if (pipfile) readPipfile(manifest, pipfile, into);
  return { manifest, declared: into.declared, locks, missingLock: isLocked ? undefined : PIPFILE_LOCK.command };
}

/** Whether a file is an export of a lockfile. `poetry export` and `pipenv requirements` write no header. */
function isExportOf({ declared }: Unit, lock: Lock, direct: ReadonlySet<string>): boolean {
  const locked = declared.filter(({ name }) => lock.byName.has(name));
  return declared.every(isPinned) && locked.length > declared.length * MIN_EXPORT_OVERLAP &&
    locked.some(({ name }) => direct.has(name)) && locked.some(({ name }) => !direct.has(name));
}

/** Reads the project's manifests, and pairs each with its lockfiles. */
export async function readLayout(project: Project): Promise<Layout> {
  const names = new Set((await project.list("")).map(({ name }) => name));
  const graph = new RequirementsGraph(project);
  const folders = ["", ...await findMemberFolders(project, await project.toml("pyproject.toml"))];
  const members = await Array.fromAsync(folders, (folder) => readMember(project, folder, graph));
  const declared = members.flatMap((member) => member.declared);
  const hasPackage = declared.some(({ category }) => category !== "build");

  const chosen = chooseLocks(project, names, members[0].pyproject);
  const pipenv = names.has(PIPFILE_LOCK.file) ? [PIPFILE_LOCK] : [];
  const [locks, pipenvLocks] = await Promise.all([readLocks(project, chosen), readLocks(project, pipenv)]);
  const [handwritten, written] = await classifyRequirementsFiles(graph);
  const isForPackage = (lock: CompiledLock): boolean =>
    hasPackage && (lock.isExport || MANIFESTS.some((name) => lock.inputs.has(name)));
  const compiled = written.filter((lock) =>
    chosen.length === 0 || !isForPackage(lock) || handwritten.some((path) => lock.inputs.has(path))
  );
  const hasRuntime = declared.some(({ category }) => category === "runtime");
  const fromFiles = await readHandwrittenUnits(handwritten, compiled, graph, hasRuntime ? "dev" : "runtime");

  const lockFiles = [...chosen, ...pipenv, ...compiled].map(({ file, command }) => ({ file, command }));
  const hasVersions = lockFiles.length > 0 ||
    fromFiles.some((unit) => unit.declared.length > 0 && unit.declared.every(isPinned));
  const manifests = MANIFESTS.filter((name) => names.has(name));
  const units: Unit[] = [{
    manifest: manifests.find((name) => declared.some((d) => d.manifest === name && d.category !== "build")) ??
      manifests[0],
    declared,
    locks: [...locks, ...chosen.length === 0 ? compiled.filter(isForPackage) : []],
    missingLock: hasVersions || !hasPackage ? undefined : lockingCommand(members[0].pyproject, manifests),
  }];
  if (names.has("Pipfile")) units.push(await readPipfileUnit(project, pipenvLocks, chosen.length + pipenv.length > 0));
  else if (!hasPackage) units.push(...pipenvLocks.map(unitFromLockRoots));
  if (manifests.length + fromFiles.length === 0 && !names.has("Pipfile")) units.push(...locks.map(unitFromLockRoots));

  const direct = new Set(units.flatMap((unit) => unit.declared.map(({ name }) => name)));
  units.push(...fromFiles.filter((unit) => ![...locks, ...pipenvLocks].some((lock) => isExportOf(unit, lock, direct))));
  const used = new Set(units.flatMap((unit) => unit.locks));
  units.push(...compiled.filter((lock) => !used.has(lock)).map((lock) => unitFromCompiled(lock, graph)));
  return { members, units: nameGitRequirements(units, project), lockFiles };
}

/** Tells the requirements files that people wrote from those that tools compiled. */
async function classifyRequirementsFiles(graph: RequirementsGraph): Promise<[string[], CompiledLock[]]> {
  const paths = await findRequirementsFiles(graph.project);
  const [handwritten, compiled]: [string[], CompiledLock[]] = [[], []];
  for (const path of paths) {
    const file = await graph.parse(path);
    if (!file) continue;
    const hasInput = path.endsWith(".txt") && paths.includes(path.replace(/txt$/, "in"));
    if (!path.endsWith(".in") && (hasInput || looksCompiled(file))) compiled.push(readCompiled(path, file));
    else if (!/constraint|override/i.test(posix.basename(path))) handwritten.push(path);
  }
  return [handwritten, compiled];
}

/** A unit for each handwritten file that no other includes. `unnamed` is the category if a file's name implies none. */
async function readHandwrittenUnits(
  handwritten: readonly string[],
  compiled: readonly CompiledLock[],
  graph: RequirementsGraph,
  unnamed: Category,
): Promise<Unit[]> {
  const outputs = (input: string): Lock[] => compiled.filter(({ file }) => file === input.replace(/\.in$/, ".txt"));
  const locked = new Set(handwritten.filter((path) => outputs(path).length > 0 && !graph.required.has(path)));
  // A compiled file is a lockfile and its input is a separate unit, even if another file includes them.
  for (const file of [...locked, ...compiled.map((lock) => lock.file)]) graph.required.add(file);
  const rank = (path: string): number => Number(categoryByName(path, unnamed) !== "runtime");
  const units: Unit[] = [];
  for (const manifest of handwritten.toSorted((a, b) => rank(a) - rank(b))) {
    if (graph.required.has(manifest) && !locked.has(manifest)) continue;
    const locks = locked.has(manifest) ? outputs(manifest) : compiled.filter(({ inputs }) => inputs.has(manifest));
    const isUnlocked = manifest.endsWith(".in") && locks.length === 0;
    const missingLock = isUnlocked ? `pip-compile ${shellQuote(manifest)}` : undefined;
    const reached = await graph.follow(manifest, { manifest, category: categoryByName(manifest, unnamed) });
    units.push({ manifest, ...reached, locks, missingLock });
  }
  return units;
}

/** Names each nameless git requirement after the locked package from the same repository and folder, or reports it. */
function nameGitRequirements(units: readonly Unit[], project: Project): readonly Unit[] {
  if (units.every(({ declared }) => declared.every(({ name }) => name))) return units;
  const keyOf = ({ url, directory = "" }: GitSource): string =>
    `${project.host.repository(url)?.id ?? url} ${directory}`;
  const names = new Map<string, string>();
  for (const lock of new Set(units.flatMap(({ locks }) => locks))) {
    for (const { name, place } of lock.entries) if (place?.kind === "git") names.set(keyOf(place), name);
  }
  const named = (declared: Declared): Declared[] => {
    const name = declared.name || (declared.place?.kind === "git" && names.get(keyOf(declared.place)));
    if (name) return [{ ...declared, name }];
    project.report({ code: "unresolved", file: declared.manifest, line: declared.line, ...NAMELESS });
    return [];
  };
  return units.map((unit) => ({ ...unit, declared: unit.declared.flatMap(named) }));
}
