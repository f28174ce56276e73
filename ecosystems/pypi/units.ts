import { posix } from "node:path";
import type { Project } from "../../mod.ts";
import { chooseLocks, type LockFile, PIPFILE_LOCK, readLock, toolLocks } from "./lockfile.ts";
import { type CompiledLock, looksCompiled, readCompiled } from "./locks/compiled.ts";
import type { Lock, LockEntry } from "./locks/lock.ts";
import { type Member, readMember } from "./manifest.ts";
import { Collector, type Declared } from "./manifests/declared.ts";
import { readPipfile } from "./manifests/pipfile.ts";
import { RequirementsGraph } from "./manifests/requirements_graph.ts";
import { categoryOf, findRequirementsFiles } from "./manifests/requirements_names.ts";
import { isPinned } from "./requirement.ts";
import { memberFolders } from "./workspace.ts";

/** Requirements that are installed together, with the locks written for them. */
export interface Unit {
  readonly manifest: string;
  readonly declared: readonly Declared[];
  readonly locks: readonly Lock[];
  readonly constraints?: readonly Declared[];
  /** The command that would write a lock, where one is customary and there is none. */
  readonly missingLock?: string;
}

/** All that a project's files say. */
export interface Layout {
  readonly members: readonly Member[];
  readonly units: readonly Unit[];
  readonly lockFiles: readonly Pick<Lock, "file" | "command">[];
}

const MANIFESTS = ["pyproject.toml", "setup.cfg", "setup.py"];

/** A lock that has no manifest stands for one. */
function standalone(lock: Lock, isDirect: (entry: LockEntry) => boolean): Unit {
  const declared = lock.entries.filter(isDirect).map(({ name, isDev }): Declared => {
    return { name, range: null, manifest: lock.file, category: isDev ? "dev" : categoryOf(lock.file) };
  });
  return { manifest: lock.file, declared, locks: [lock] };
}

function rootsOf(lock: Lock): Unit {
  const external = lock.entries.filter(({ place }) => place?.kind !== "local");
  const needed = new Set(external.flatMap(({ needs }) => needs.map(({ name }) => name)));
  return standalone(lock, ({ name }) => !needed.has(name));
}

async function pipfileUnit(project: Project, lock: Lock | undefined, isLocked: boolean): Promise<Unit> {
  const manifest = "Pipfile";
  const into = new Collector(project, await project.text(manifest) ?? "");
  const pipfile = await project.toml(manifest);
  if (pipfile) readPipfile(manifest, pipfile, into);
  const missingLock = isLocked ? undefined : PIPFILE_LOCK.command;
  return { manifest, declared: into.declared, locks: lock ? [lock] : [], missingLock };
}

/** Parts the requirements files that people typed from those that tools wrote. */
async function sortFiles(project: Project, graph: RequirementsGraph): Promise<[string[], CompiledLock[]]> {
  const paths = await findRequirementsFiles(project);
  const [typed, compiled]: [string[], CompiledLock[]] = [[], []];
  for (const path of paths) {
    const file = await graph.parse(path);
    if (!file) continue;
    const hasInput = path.endsWith(".txt") && paths.includes(path.replace(/txt$/, "in"));
    if (!path.endsWith(".in") && (hasInput || looksCompiled(file))) compiled.push(readCompiled(path, file));
    else typed.push(path);
  }
  return [typed, compiled];
}

/** Whether a file only repeats a lock, as `poetry export` and `pipenv requirements` do without saying so. */
function repeats(declared: readonly Declared[], lock: Lock, direct: ReadonlySet<string>): boolean {
  return declared.every((each) => isPinned(each) && lock.byName.has(each.name)) &&
    declared.some(({ name }) => !direct.has(name));
}

async function typedUnits(typed: string[], compiled: CompiledLock[], graph: RequirementsGraph): Promise<Unit[]> {
  const units: Unit[] = [];
  const isFirst = (path: string): number => Number(categoryOf(path) === "runtime");
  const isConstraints = (path: string): boolean => /constraint|override/i.test(posix.basename(path));
  // A compiled file is a lock even where a typed one includes it.
  for (const { file } of compiled) graph.required.add(file);
  for (const manifest of typed.toSorted((a, b) => isFirst(b) - isFirst(a))) {
    if (graph.required.has(manifest) || isConstraints(manifest)) continue;
    const own = compiled.filter(({ file }) => file === manifest.replace(/\.in$/, ".txt"));
    const locks = own.length > 0 ? own : compiled.filter(({ inputs }) => inputs.has(manifest));
    const missingLock = manifest.endsWith(".in") && locks.length === 0 ? `pip-compile ${manifest}` : undefined;
    units.push({
      manifest,
      ...await graph.reach(manifest, { manifest, category: categoryOf(manifest) }),
      locks,
      missingLock,
    });
  }
  return units;
}

/** Reads the project's manifests, and pairs each with its locks. */
export async function readLayout(project: Project): Promise<Layout> {
  const names = new Set((await project.list("")).map(({ name }) => name));
  const graph = new RequirementsGraph(project);
  const root = await project.toml("pyproject.toml");
  const members: Member[] = [];
  for (const folder of ["", ...await memberFolders(project, root)]) {
    members.push(await readMember(project, folder, root, graph));
  }
  const declared = members.flatMap((member) => member.declared);
  const hasPackage = declared.some(({ category }) => category !== "build");

  const chosen: LockFile[] = chooseLocks(project, names, root);
  const locks = (await Promise.all(chosen.map((file) => readLock(project, file)))).filter((lock) => !!lock);
  const hasPipfileLock = names.has(PIPFILE_LOCK.file);
  const pipfileLock = hasPipfileLock ? await readLock(project, PIPFILE_LOCK) : undefined;
  const [typed, written] = await sortFiles(project, graph);
  const isForPackage = (lock: CompiledLock): boolean =>
    hasPackage && (lock.isExport || MANIFESTS.some((name) => lock.inputs.has(name)));
  const compiled = written.filter((lock) => chosen.length === 0 || !isForPackage(lock));

  const units: Unit[] = [];
  const manifest = declared[0]?.manifest ?? MANIFESTS.find((name) => names.has(name));
  const pipfile = names.has("Pipfile")
    ? await pipfileUnit(project, pipfileLock, hasPipfileLock || chosen.length > 0)
    : undefined;
  const fromFiles = await typedUnits(typed, compiled, graph);
  if (manifest) {
    const isLocked = chosen.length + compiled.length > 0 || hasPipfileLock ||
      fromFiles.some((unit) => unit.declared.length > 0 && unit.declared.every(isPinned));
    const missingLock = isLocked || !hasPackage ? undefined : toolLocks(root)[0].command;
    units.push({ manifest, declared, locks: [...locks, ...compiled.filter(isForPackage)], missingLock });
  } else if (!pipfile && fromFiles.length === 0) units.push(...locks.map(rootsOf));
  else units.push({ manifest: "", declared: [], locks });
  if (pipfile) units.push(pipfile);
  else if (pipfileLock && !hasPackage) units.push(rootsOf(pipfileLock));

  const direct = new Set(units.flatMap((unit) => unit.declared.map(({ name }) => name)));
  const owned = direct.size > 0 ? [...locks, ...pipfileLock ? [pipfileLock] : []] : [];
  units.push(...fromFiles.filter((unit) => !owned.some((lock) => repeats(unit.declared, lock, direct))));
  const used = new Set(units.flatMap((unit) => unit.locks));
  for (const lock of compiled.filter((each) => !used.has(each))) {
    const hasInput = [...lock.inputs, lock.file.replace(/txt$/, "in")].some((input) =>
      graph.required.has(input) && input !== lock.file
    );
    units.push(standalone(lock, ({ name }) => !hasInput && lock.direct.has(name)));
  }
  const lockFiles = [...chosen, ...hasPipfileLock ? [PIPFILE_LOCK] : [], ...compiled];
  return { members, units, lockFiles: lockFiles.map(({ file, command }) => ({ file, command })) };
}
