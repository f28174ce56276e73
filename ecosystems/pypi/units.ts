import type { Project } from "../../plugin.ts";
import { chooseLocks, lockingCommand, PIPFILE_LOCK, readLocks } from "./lockfile.ts";
import type { CompiledLock } from "./locks/compiled.ts";
import type { Lock, LockEntry } from "./locks/entry.ts";
import { type Member, readMember } from "./manifest.ts";
import { Collector, type Declared } from "./manifests/declared.ts";
import { readPipfile } from "./manifests/pipfile.ts";
import { RequirementsGraph } from "./manifests/requirements_graph.ts";
import { categoryOf } from "./manifests/requirements_names.ts";
import { withLockedNames } from "./nameless.ts";
import { isPinned } from "./requirement.ts";
import { sortRequirementsFiles, typedUnits } from "./requirement_units.ts";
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
    return { name, range: null, manifest: lock.file, category: isDev ? "dev" : categoryOf(lock.file, "runtime") };
  });
  return { manifest: lock.file, declared, locks: [lock] };
}

function rootsOf(lock: Lock): Unit {
  const external = lock.entries.filter(({ place }) => place?.kind !== "local");
  const needed = new Set(external.flatMap(({ needs }) => needs.map(({ name }) => name)));
  return standalone(lock, ({ name }) => !needed.has(name));
}

async function pipfileUnit(project: Project, locks: readonly Lock[], isLocked: boolean): Promise<Unit> {
  const manifest = "Pipfile";
  const into = new Collector(project, await project.text(manifest) ?? "");
  const pipfile = await project.toml(manifest);
  if (pipfile) readPipfile(manifest, pipfile, into);
  const missingLock = isLocked ? undefined : PIPFILE_LOCK.command;
  return { manifest, declared: into.declared, locks, missingLock };
}

/** Whether a file only repeats a lock, as `poetry export` and `pipenv requirements` do without saying so. */
function repeats({ declared }: Unit, lock: Lock, direct: ReadonlySet<string>): boolean {
  const locked = declared.filter(({ name }) => lock.byName.has(name));
  return declared.every(isPinned) && locked.length > declared.length * 0.8 &&
    locked.some(({ name }) => direct.has(name)) && locked.some(({ name }) => !direct.has(name));
}

async function readMembers(project: Project, graph: RequirementsGraph): Promise<Member[]> {
  const root = await project.toml("pyproject.toml");
  const members: Member[] = [];
  for (const folder of ["", ...await memberFolders(project, root)]) {
    members.push(await readMember(project, folder, root, graph));
  }
  return members;
}

/** A compiled file that no unit has claimed stands for its inputs, unless those were read all the same. */
function unclaimed(compiled: readonly CompiledLock[], units: readonly Unit[], graph: RequirementsGraph): Unit[] {
  const claimed = new Set(units.flatMap((unit) => unit.locks));
  return compiled.filter((lock) => !claimed.has(lock)).map((lock) => {
    const inputs = [...lock.inputs, lock.file.replace(/txt$/, "in")];
    const hasInput = inputs.some((input) => input.endsWith(".in") && graph.required.has(input));
    return standalone(lock, ({ name }) => !hasInput && lock.direct.has(name));
  });
}

/** Reads the project's manifests, and pairs each with its locks. */
export async function readLayout(project: Project): Promise<Layout> {
  const names = new Set((await project.list("")).map(({ name }) => name));
  const graph = new RequirementsGraph(project);
  const members = await readMembers(project, graph);
  const declared = members.flatMap((member) => member.declared);
  const hasPackage = declared.some(({ category }) => category !== "build");

  const chosen = chooseLocks(project, names, members[0].pyproject);
  const pipenv = names.has(PIPFILE_LOCK.file) ? [PIPFILE_LOCK] : [];
  const [locks, pipenvLocks] = await Promise.all([readLocks(project, chosen), readLocks(project, pipenv)]);
  const { typed, compiled: written } = await sortRequirementsFiles(project, graph);
  const isForPackage = (lock: CompiledLock): boolean =>
    hasPackage && (lock.isExport || MANIFESTS.some((name) => lock.inputs.has(name)));
  const compiled = written.filter((lock) =>
    chosen.length === 0 || !isForPackage(lock) || typed.some((path) => lock.inputs.has(path))
  );
  const hasRuntime = declared.some(({ category }) => category === "runtime");
  const fromFiles = await typedUnits({ typed, compiled }, graph, hasRuntime ? "dev" : "runtime");

  const lockFiles = [...chosen, ...pipenv, ...compiled].map(({ file, command }) => ({ file, command }));
  const isSettled = lockFiles.length > 0 ||
    fromFiles.some((unit) => unit.declared.length > 0 && unit.declared.every(isPinned));
  const manifests = MANIFESTS.filter((name) => names.has(name));
  const units: Unit[] = [{
    manifest: manifests.find((name) => declared.some((d) => d.manifest === name && d.category !== "build")) ??
      manifests[0],
    declared,
    locks: [...locks, ...chosen.length === 0 ? compiled.filter(isForPackage) : []],
    missingLock: isSettled || !hasPackage ? undefined : lockingCommand(members[0].pyproject, manifests),
  }];
  if (names.has("Pipfile")) units.push(await pipfileUnit(project, pipenvLocks, chosen.length + pipenv.length > 0));
  else if (!hasPackage) units.push(...pipenvLocks.map(rootsOf));
  if (manifests.length + fromFiles.length === 0 && !names.has("Pipfile")) units.push(...locks.map(rootsOf));

  const direct = new Set(units.flatMap((unit) => unit.declared.map(({ name }) => name)));
  units.push(...fromFiles.filter((unit) => ![...locks, ...pipenvLocks].some((lock) => repeats(unit, lock, direct))));
  return { members, units: withLockedNames([...units, ...unclaimed(compiled, units, graph)], project), lockFiles };
}
