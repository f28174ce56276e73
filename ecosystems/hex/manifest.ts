import { posix } from "node:path";
import { absolutePath, relativePath, ScriptError, Unknown } from "../../kit.ts";
import type { Files, Finding, GitSource, Host, Project, RegistrySource } from "../../plugin.ts";
import { asText, Atom, Choice, isList, keyword, likely, Tuple, type Value } from "./elixir/values.ts";
import { Mixfile } from "./mixfile.ts";
import { nameProblem } from "./names.ts";
import { gitSource, registrySource } from "./sources.ts";

const ENVIRONMENTS = ["prod", "dev", "test"];
/** The most items of `deps` that are visited. Nested choices can make the list exponentially large. */
const MAX_ITEMS = 200_000;

/** One entry of `deps`. */
export interface Declared {
  readonly app: string;
  /** Its name on Hex. */
  readonly name: string;
  readonly kind: "hex" | "git" | "path";
  /** Absent for the public repository, and for a git address that could not be evaluated. */
  readonly source: GitSource | RegistrySource | undefined;
  readonly constraint: string | null;
  readonly isDev: boolean;
  readonly followsBranch: boolean;
  readonly isOverride: boolean;
  /** Whether it is declared, and in this way, on every machine. */
  readonly isCertain: boolean;
  /** Whether its requirement or options could not be evaluated. */
  readonly isComputed: boolean;
  readonly file: string;
  readonly line: number;
}

export interface Manifest {
  readonly file: string;
  readonly app: string | undefined;
  readonly deps: readonly Declared[];
  /** An umbrella's folder of applications, and the ones that it uses, if it lists them. */
  readonly appsPath: string | undefined;
  readonly apps: readonly (string | undefined)[] | undefined;
  readonly lockfile: string;
  readonly depsPath: string;
  readonly findings: readonly Finding[];
}

type Folder = Files & Pick<Project, "folder">;

/** `settings` is the result of `project/0`. */
type Evaluated = Pick<Manifest, "deps" | "findings"> & { readonly settings?: Value };

/** Reads a mix.exs. A missing or invalid one declares nothing. */
export async function readManifest(project: Folder, file: string): Promise<Manifest> {
  const mixfile = await Mixfile.read(project, project.folder, file);
  const { settings, deps, findings } = await readEnvironments(mixfile, file);
  const setting = (key: string): string | undefined => asText(likely(keyword(settings, key)));
  const apps = likely(keyword(settings, "apps"));
  return {
    file,
    app: setting("app"),
    deps,
    appsPath: setting("apps_path"),
    apps: isList(apps) && apps.every(asText) ? apps.map(asText) : undefined,
    lockfile: setting("lockfile") ?? "mix.lock",
    depsPath: setting("deps_path") ?? "deps",
    findings,
  };
}

/** Evaluates `project/0` in each of the usual environments, since `deps` may depend on `Mix.env()`. */
async function readEnvironments(mixfile: Mixfile | ScriptError | undefined, file: string): Promise<Evaluated> {
  if (!mixfile) return { deps: [], findings: [] };
  if (mixfile instanceof ScriptError) {
    const message = `not valid Elixir: ${mixfile.message}`;
    const fix = "fix the file, or restore it from git";
    return { deps: [], findings: [{ code: "unreadable", file, line: mixfile.line, message, fix }] };
  }
  const isFullyRead = (project: Value): boolean => {
    const { deps, gaps } = collectDeps(project, file);
    return !gaps.length && deps.every(({ isComputed, isCertain }) => isCertain && !isComputed);
  };
  const gaps = new Map<number, string>();
  const byApp = new Map<string, Declared>();
  let inDev = new Map<string, Declared>();
  let settings: Value | undefined;
  for (const env of ENVIRONMENTS) {
    settings = await mixfile.evaluateProject(env, isFullyRead);
    if (settings === undefined) gaps.set(1, "has no `project` function that could be read");
    const found = collectDeps(settings, file);
    if (env === "dev") inDev = new Map(found.deps.toReversed().map((dep) => [dep.app, dep]));
    for (const line of found.gaps) gaps.set(line, "dependencies are computed here, so they could not be read");
    for (const dep of found.deps) byApp.getOrInsert(dep.app, env === "prod" ? dep : { ...dep, isDev: true });
  }
  const fix = "name the package as hex:<name>@<version>";
  return {
    settings,
    // A lockfile is written in `dev`, so it need not contain what only another environment declares.
    deps: [...byApp.values()].map((dep) => inDev.get(dep.app)?.line === dep.line ? dep : { ...dep, isCertain: false }),
    findings: [...gaps].map(([line, message]) => ({ code: "unresolved", file, line, message, fix })),
  };
}

/** The entries of `deps`, the most likely first. `gaps` are the lines of those that could not be evaluated. */
function collectDeps(project: Value | undefined, file: string): { deps: Declared[]; gaps: number[] } {
  const [deps, gaps]: [Declared[], number[]] = [[], []];
  const pending = [{ value: keyword(project, "deps") ?? null, isCertain: true, isLikely: true }];
  for (let steps = 0, next = pending.pop(); next; steps++, next = pending.pop()) {
    if (steps + pending.length >= MAX_ITEMS) return { deps, gaps: [...gaps, 1] };
    const { value, isCertain, isLikely } = next;
    if (value instanceof Choice) {
      pending.push({ value: value.other, isCertain: false, isLikely: false });
      pending.push({ value: value.likely, isCertain: false, isLikely });
    } else if (isList(value)) {
      for (const item of value.toReversed()) pending.push({ value: item, isCertain, isLikely });
    } else if (value instanceof Tuple) {
      const dep = parseDep(value, file, isCertain);
      if (dep) deps.push(dep);
      else if (isLikely) gaps.push(value.line);
    } else if (value instanceof Unknown) {
      if (isLikely) gaps.push(value.detail.line);
      // A function that is not understood usually returns the dependencies that it was given.
      for (const input of value.detail.inputs.flat().filter(looksLikeDep)) {
        pending.push({ value: input, isCertain: false, isLikely: false });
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

function parseDep({ items, line }: Tuple, file: string, isCertain: boolean): Declared | undefined {
  const [first, second, third] = items.map(likely);
  if (!(first instanceof Atom) || nameProblem(first.name)) return undefined;
  const options = third ?? (isList(second) ? second : []);
  const option = (key: string): Value | undefined => {
    const value = keyword(options, key);
    // If part of the list is unknown, every missing key gives that part. Treat such a key as absent.
    return value === keyword(options, "") ? undefined : likely(value) ?? undefined;
  };
  const text = (key: string): string | undefined => asText(option(key));
  const kind = option("path") || option("in_umbrella") ? "path" : option("git") || option("github") ? "git" : "hex";
  const address = text("git") ?? (text("github") && `https://github.com/${text("github")}.git`);
  const git = address ? gitSource(address, text) : undefined;
  const organization = option("organization") && `hexpm:${text("organization") ?? ""}`;
  const repository = organization || (option("repo") && (text("repo") ?? "unknown"));
  const only = [option("only") ?? []].flat().map(asText);
  const name = kind === "hex" ? text("hex") ?? first.name : first.name;
  if (nameProblem(name)) return undefined;
  return {
    app: first.name,
    name,
    kind,
    source: kind === "git" ? git : registrySource(asText(repository)),
    constraint: typeof second === "string" ? second.trim() : null,
    isDev: only.length > 0 && !only.includes("prod") && !only.includes(undefined),
    followsBranch: kind === "git" && !option("ref") && !option("tag"),
    isOverride: option("override") === true,
    isCertain: isCertain && !items.some((item) => item instanceof Choice),
    isComputed: second instanceof Unknown || option("hex") instanceof Unknown || keyword(options, "") !== undefined ||
      (kind === "git" && !address),
    file,
    line,
  };
}

/** The absolute folder into which Mix unpacks the dependencies of the project in `folder`. */
export function depsFolder({ depsPath }: Manifest, folder: string, host: Host): string {
  return host.path(host.env("MIX_DEPS_PATH") ?? depsPath, folder);
}

function isUsed({ apps }: Manifest, folder: string): boolean {
  return apps?.includes(posix.basename(folder)) ?? true;
}

/** The project's manifest, then those of its applications if it is an umbrella. */
export async function readWorkspace(project: Folder): Promise<Manifest[]> {
  const root = await readManifest(project, "mix.exs");
  const files = root.appsPath === undefined
    ? []
    : await project.glob(["*/mix.exs"], relativePath(project.folder, root.appsPath));
  const members = files.filter((file) => isUsed(root, posix.dirname(file)));
  return [root, ...await Promise.all(members.map((file) => readManifest(project, file)))];
}

/** The folder of the umbrella project above, if it includes this application. */
export async function workspaceRoot(project: Project): Promise<string | undefined> {
  for (const folder of ["..", "../..", "../../.."]) {
    const manifest = await readManifest(project, posix.join(folder, "mix.exs"));
    const apps = manifest.appsPath === undefined ? undefined : absolutePath(project.folder, folder, manifest.appsPath);
    if (apps === posix.dirname(project.folder) && isUsed(manifest, project.folder)) return folder;
  }
}
