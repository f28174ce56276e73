import {
  type Env,
  expandHome,
  homeFolder,
  ignoreFileError,
  isAbsolute,
  readText,
  readVariable,
  tryFile,
  tryLstat,
} from "../io/files/fs.ts";
import {
  configFile,
  fingerprintPaths,
  type Fingerprints,
  fingerprintsMatch,
  readStateFile,
  stateFolder,
} from "../io/files/state_file.ts";
import { escapeControls, shortHash } from "../util/text.ts";
import { VERSION } from "../util/version.ts";
import { print, printWarning } from "./terminal/output.ts";

// A cached `path` runs only this module, so it and its imports load no library, no plugin and nothing from `node:`.

/** The output of `path` for one argument. */
export interface PathCacheEntry {
  readonly paths: readonly string[];
  readonly warnings: readonly string[];
  /** The scan's findings about these packages. */
  readonly findings: readonly (readonly [message: string, hint: string | undefined])[];
  /** What the output depends on, apart from the project's files. */
  readonly fingerprints: Fingerprints;
  /** Each package's folder, with its {@linkcode fingerprintContents}. */
  readonly contents: readonly (readonly [folder: string, fingerprint: string])[];
  /** The installed copies that the proofs rest on, each with its watched paths and their fingerprint. */
  readonly copies: readonly (readonly [location: string, watched: string, fingerprint: string])[];
  /** False for a full spec of an ecosystem that the project does not use. */
  readonly dependsOnProject: boolean;
}

/** The cache file of one working folder. */
export interface PathCache {
  readonly projectFingerprints: Fingerprints;
  readonly entries: Readonly<Record<string, PathCacheEntry>>;
}

interface PathArguments {
  specs: string[];
  cwd?: string;
  root?: string;
}

export function pathCacheFile(root: string, cwd: string, env: Env): string {
  return `${stateFolder(root)}/cache/paths/${shortHash(`${VERSION} ${root} ${cwd} ${configFile(env)}`)}.json`;
}

/** Prints the cached output of a `path` command line, if it is still valid. Returns whether it did. */
export async function tryPathCache(words: readonly string[]): Promise<boolean> {
  try {
    const args = parsePathArguments(words);
    if (!args) return false;
    const env = Deno.env.toObject();
    const root = args.root || readVariable(env, "STUDY_DEPS_ROOT") || await readConfiguredRoot(env) ||
      `${homeFolder(env)}/study`;
    const [realRoot, cwd] = [root, args.cwd ?? "."].map((folder) => Deno.realPathSync(expandHome(folder, env)));
    const cache = readStateFile<PathCache>(pathCacheFile(realRoot, cwd, env));
    const { projectFingerprints, entries = {} } = cache.value ?? {};
    const hits = args.specs.flatMap((spec) => Object.hasOwn(entries, spec) ? entries[spec] : []);
    if (!projectFingerprints || hits.length < args.specs.length) return false;
    if (hits.some((hit) => hit.dependsOnProject) && !fingerprintsMatch(projectFingerprints, env)) return false;
    if (!hits.every((hit) => fingerprintsMatch(hit.fingerprints, env))) return false;
    const isUnedited = (hit: PathCacheEntry): boolean =>
      hit.contents?.every(([folder, fingerprint]) => fingerprintContents(folder) === fingerprint) &&
      hit.copies?.every(([location, watched, fingerprint]) => fingerprintPaths(location, watched) === fingerprint);
    if (!hits.every(isUnedited)) return false;

    for (const [message, hint] of new Map(hits.flatMap(({ findings }) => findings))) printWarning(message, hint);
    print(hits.flatMap(({ paths }) => paths.map((path) => escapeControls(path))).join("\n"));
    for (const warning of new Set(hits.flatMap(({ warnings }) => warnings))) printWarning(warning);
    return true;
  } catch (error) {
    // The full program runs next, and reports any real problem.
    ignoreFileError("reading the path cache")(error);
    return false;
  }
}

/** Each takes some 50 µs to look up, and the whole of a cached `path` takes 70 ms. */
const MAX_WATCHED_ENTRIES = 50;

/** Notices changes to a package's folder, and to the entries nearest its top that are not hidden. */
export function fingerprintContents(top: string): string {
  const paths = [top], states: string[] = [];
  for (const path of paths) {
    const { size, mode, mtime, ctime, isDirectory } = tryLstat(path) ?? {};
    states.push(`${path} ${size} ${mode} ${Number(mtime)} ${Number(ctime)}`);
    const room = MAX_WATCHED_ENTRIES - paths.length;
    const entries = isDirectory && room ? tryFile(`listing ${path}`, () => [...Deno.readDirSync(path)]) ?? [] : [];
    paths.push(...entries.filter(({ name }) => name[0] !== ".").slice(0, room).map(({ name }) => `${path}/${name}`));
  }
  return shortHash(states.join());
}

/** Accepts only specs and a few flags. Any other command line is left to the full program. */
function parsePathArguments([command, ...words]: readonly string[]): PathArguments | undefined {
  if (command !== "path") return undefined;
  const args: PathArguments = { specs: [] };
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    if (!word.startsWith("-")) args.specs.push(word);
    else if (word === "-C" && words.length) args.cwd = words.shift();
    else if (word === "--root" && words.length) args.root = words.shift();
    else if (!["--offline", "-q", "--quiet"].includes(word)) return undefined;
  }
  return args.specs.length ? args : undefined;
}

async function readConfiguredRoot(env: Env): Promise<string | undefined> {
  const file = configFile(env);
  const text = readText(file);
  if (!text?.includes("root")) return undefined;
  // Deno reads every module behind a literal specifier before it starts, and most runs need no TOML parser.
  const toml: typeof import("../io/formats/toml.ts") = await import("../io/formats/toml" + ".ts");
  const { root } = toml.parseToml(text) as { root?: string };
  return root && (isAbsolute(expandHome(root, env)) ? root : file.replace(/[^/]+$/, () => root));
}
