import type { Finding, GitSource, Project, RegistrySource } from "../../plugin.ts";
import type { SyntaxProblem } from "./elixir/syntax.ts";
import { Atom, Choice, isList, keyword, likely, nameOf, Tuple, Unknown, type Value } from "./elixir/values.ts";
import { Mixfile } from "./mixfile.ts";
import { nameProblem } from "./names.ts";
import { gitSource, registrySource } from "./sources.ts";

const ENVIRONMENTS = ["prod", "dev", "test"];
const MAX_ITEMS = 200_000;

/** One entry of `deps`. */
export interface Declared {
  readonly app: string;
  /** Its name on Hex. */
  readonly name: string;
  readonly kind: "hex" | "git" | "path";
  /** Absent for the public repository, and for a git address that cannot be worked out. */
  readonly source: GitSource | RegistrySource | undefined;
  readonly constraint: string | null;
  readonly isDev: boolean;
  readonly isMoving: boolean;
  readonly isOverride: boolean;
  /** Whether it is declared, and in this way, on every machine. */
  readonly isSure: boolean;
  /** Whether its requirement or options could not be worked out. */
  readonly isVague: boolean;
  readonly file: string;
  readonly line: number;
}

export interface Manifest {
  readonly file: string;
  readonly app: string | undefined;
  readonly deps: readonly Declared[];
  /** An umbrella's folder of applications, and those of them that it uses if not all. */
  readonly appsPath: string | undefined;
  readonly apps: readonly (string | undefined)[] | undefined;
  readonly lockfile: string;
  readonly depsPath: string;
  readonly findings: readonly Finding[];
}

/** Reads a mix.exs. A missing or broken one declares nothing. */
export async function readManifest(project: Project, file: string): Promise<Manifest> {
  const mixfile = await Mixfile.read(project, project.folder, file);
  const { settings, deps, findings } = mixfile instanceof Mixfile
    ? await readEnvironments(mixfile)
    : { settings: undefined, deps: [], findings: mixfile ? [brokenFinding(file, mixfile)] : [] };
  const setting = (key: string): string | undefined => nameOf(likely(keyword(settings, key)));
  const apps = likely(keyword(settings, "apps"));
  return {
    file,
    app: setting("app"),
    deps,
    appsPath: setting("apps_path"),
    apps: isList(apps) && apps.every(nameOf) ? apps.map(nameOf) : undefined,
    lockfile: setting("lockfile") ?? "mix.lock",
    depsPath: setting("deps_path") ?? "deps",
    findings,
  };
}

function brokenFinding(file: string, { line, message }: SyntaxProblem): Finding {
  return {
    code: "unreadable",
    file,
    line,
    message: `not valid Elixir: ${message}`,
    fix: "mend the file, or restore it from git",
  };
}

/** Follows `project/0` in each of the usual environments, since `deps` may depend on `Mix.env()`. */
async function readEnvironments(
  mixfile: Mixfile,
): Promise<{ settings: Value | undefined; deps: Declared[]; findings: Finding[] }> {
  const { file } = mixfile;
  const isWhole = (project: Value): boolean => {
    const { deps, gaps } = depsOf(project, file);
    return !gaps.length && deps.every(({ isVague, isSure }) => isSure && !isVague);
  };
  const gaps = new Map<number, string>();
  const byApp = new Map<string, Declared>();
  let inDev = new Map<string, Declared>();
  let settings: Value | undefined;
  for (const env of ENVIRONMENTS) {
    settings = await mixfile.project(env, isWhole);
    if (settings === undefined) gaps.set(1, "has no `project` function that could be read");
    const found = depsOf(settings, file);
    if (env === "dev") inDev = new Map(found.deps.toReversed().map((dep) => [dep.app, dep]));
    for (const line of found.gaps) gaps.set(line, "dependencies are computed here, so they could not be read");
    for (const dep of found.deps) byApp.getOrInsert(dep.app, env === "prod" ? dep : { ...dep, isDev: true });
  }
  const fix = "name the package as hex:<name>@<version>";
  return {
    settings,
    // Locks are written in `dev`, so they need not hold what only another environment declares.
    deps: [...byApp.values()].map((dep) => inDev.get(dep.app)?.line === dep.line ? dep : { ...dep, isSure: false }),
    findings: [...gaps].map(([line, message]) => ({ code: "unresolved", file, line, message, fix })),
  };
}

/** The entries of `deps`, likeliest first, and the lines of those that cannot be read. */
function depsOf(project: Value | undefined, file: string): { deps: Declared[]; gaps: number[] } {
  const [deps, gaps]: [Declared[], number[]] = [[], []];
  const pending = [{ value: keyword(project, "deps") ?? null, isSure: true, isLikely: true }];
  for (let steps = 0; pending.length; steps++) {
    if (steps + pending.length > MAX_ITEMS) return { deps, gaps: [...gaps, 1] };
    const { value, isSure, isLikely } = pending.pop()!;
    if (value instanceof Choice) {
      pending.push({ value: value.other, isSure: false, isLikely: false }, {
        value: value.likely,
        isSure: false,
        isLikely,
      });
    } else if (isList(value)) {
      for (const item of value.toReversed()) pending.push({ value: item, isSure, isLikely });
    } else if (value instanceof Tuple || value instanceof Unknown) {
      const dep = value instanceof Tuple ? depOf(value, file, isSure) : undefined;
      if (dep) deps.push(dep);
      else if (isLikely) gaps.push(value.line);
      // A list that passes through a function which is not understood mostly comes out again.
      for (const input of value instanceof Unknown ? value.inputs.flat() : []) {
        if (looksLikeDep(input)) pending.push({ value: input, isSure: false, isLikely: false });
      }
    }
  }
  return { deps, gaps };
}

function looksLikeDep(value: Value): boolean {
  const second = value instanceof Tuple ? value.items[1] : undefined;
  if (typeof second === "string") return /^[~<>=]/.test(second);
  return isList(second) && ["git", "github"].some((key) => typeof keyword(second, key) === "string");
}

function depOf({ items, line }: Tuple, file: string, isSure: boolean): Declared | undefined {
  const [first, second, third] = items.map(likely);
  if (!(first instanceof Atom) || nameProblem(first.name)) return undefined;
  const options = third ?? (isList(second) ? second : []);
  const option = (key: string): Value | undefined => {
    const value = keyword(options, key);
    // An unknown tail of the list stands for any key, and says nothing of this one.
    return value === keyword(options, "") ? undefined : likely(value) ?? undefined;
  };
  const text = (key: string): string | undefined => nameOf(option(key));
  const kind = option("path") || option("in_umbrella") ? "path" : option("git") || option("github") ? "git" : "hex";
  const address = text("git") ?? (text("github") && `https://github.com/${text("github")}.git`);
  const git = address ? gitSource(address, undefined, text) : undefined;
  const organization = option("organization") && `hexpm:${text("organization") ?? ""}`;
  const repository = organization || (option("repo") && (text("repo") ?? "unknown"));
  const only = [option("only") ?? []].flat().map(nameOf);
  const name = kind === "hex" ? text("hex") ?? first.name : first.name;
  if (nameProblem(name)) return undefined;
  return {
    app: first.name,
    name,
    kind,
    source: kind === "git" ? git : registrySource(nameOf(repository)),
    constraint: typeof second === "string" ? second.trim() : null,
    isDev: only.length > 0 && !only.includes("prod") && !only.includes(undefined),
    isMoving: kind === "git" && !option("ref") && !option("tag"),
    isOverride: option("override") === true,
    isSure: isSure && !items.some((item) => item instanceof Choice),
    isVague: second instanceof Unknown || option("hex") instanceof Unknown || keyword(options, "") !== undefined ||
      (kind === "git" && !address),
    file,
    line,
  };
}
