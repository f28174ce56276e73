import { posix } from "node:path";
import type { Category, Project } from "../../plugin.ts";
import { type CompiledLock, looksCompiled, readCompiled } from "./locks/compiled.ts";
import type { RequirementsGraph } from "./manifests/requirements_graph.ts";
import { categoryOf, findRequirementsFiles } from "./manifests/requirements_names.ts";
import { quoted } from "./shell.ts";
import type { Unit } from "./units.ts";

/** The requirements files that people typed, and those that tools wrote. */
interface Sorted {
  readonly typed: string[];
  readonly compiled: CompiledLock[];
}

export async function sortRequirementsFiles(project: Project, graph: RequirementsGraph): Promise<Sorted> {
  const paths = await findRequirementsFiles(project);
  const sorted: Sorted = { typed: [], compiled: [] };
  for (const path of paths) {
    const file = await graph.parse(path);
    if (!file) continue;
    const hasInput = path.endsWith(".txt") && paths.includes(path.replace(/txt$/, "in"));
    if (!path.endsWith(".in") && (hasInput || looksCompiled(file))) sorted.compiled.push(readCompiled(path, file));
    else if (!/constraint|override/i.test(posix.basename(path))) sorted.typed.push(path);
  }
  return sorted;
}

function outputsOf(input: string, compiled: readonly CompiledLock[]): CompiledLock[] {
  const own = compiled.filter(({ file }) => file === input.replace(/\.in$/, ".txt"));
  return own.length > 0 ? own : compiled.filter(({ inputs }) => inputs.has(input));
}

/** A unit for each typed file that no other reaches. `unnamed` is the category of one whose name says nothing. */
export async function typedUnits(
  { typed, compiled }: Sorted,
  graph: RequirementsGraph,
  unnamed: Category,
): Promise<Unit[]> {
  const taken = new Set(graph.required);
  const locked = new Set(
    typed.filter((path) => path.endsWith(".in") && compiled.some(({ file }) => file === path.replace(/in$/, "txt"))),
  );
  // A compiled file is a lock, and its input a unit of its own, even where another file includes them.
  for (const file of [...locked, ...compiled.map((lock) => lock.file)]) graph.required.add(file);
  const rank = (path: string): number => Number(categoryOf(path, unnamed) !== "runtime");
  const units: Unit[] = [];
  for (const manifest of typed.toSorted((a, b) => rank(a) - rank(b))) {
    if (graph.required.has(manifest) && (taken.has(manifest) || !locked.has(manifest))) continue;
    const locks = outputsOf(manifest, compiled);
    const missingLock = manifest.endsWith(".in") && locks.length === 0 ? `pip-compile ${quoted(manifest)}` : undefined;
    const reached = await graph.reach(manifest, { manifest, category: categoryOf(manifest, unnamed) });
    units.push({ manifest, ...reached, locks, missingLock });
  }
  return units;
}
