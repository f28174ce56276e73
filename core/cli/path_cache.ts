import { type Env, expandHome, homeFolder, isAbsolute, readText } from "../io/files/fs.ts";
import {
  configFile,
  type Fingerprints,
  fingerprintsMatch,
  readStateFile,
  stateFolder,
} from "../io/files/state_file.ts";
import { escapeControls, shortHash } from "../util/text.ts";
import { VERSION } from "../util/version.ts";
import { print, printWarning } from "./terminal/output.ts";

// This module is the whole of a warm `path`, so it and its imports load no parser, no plugin and nothing from `node:`.

/** What `path` said for one argument, and what that rests on besides the project. */
export interface Answer {
  readonly paths: readonly string[];
  readonly warnings: readonly string[];
  readonly stamps: Fingerprints;
  /** False for a full spec in an ecosystem that the project has no part in. */
  readonly restsOnProject: boolean;
  /** The project's own warnings that go with it, each with its hint. */
  readonly findings: readonly (readonly [string, string | undefined])[];
}

/** The answers given in one folder. */
export interface KnownPaths {
  /** What the project's reading rests on. */
  readonly stamps: Fingerprints;
  readonly answers: Readonly<Record<string, Answer>>;
}

interface PathRequest {
  specs: string[];
  cwd: string;
  root?: string;
}

export function knownPathsFile(root: string, cwd: string, env: Env): string {
  return `${stateFolder(root)}/cache/paths/${shortHash(`${VERSION} ${root} ${cwd} ${configFile(env)}`)}.json`;
}

/** Answers `path` from what it said before, if nothing that this rested on has changed. Tells whether it did. */
export async function tryPathCache(words: readonly string[]): Promise<boolean> {
  try {
    const request = readRequest(words);
    if (!request) return false;
    const env = Deno.env.toObject();
    const root = request.root || env.STUDY_DEPS_ROOT || await configuredRoot(env) || `${homeFolder(env)}/study`;
    const [realRoot, cwd] = [root, request.cwd].map((folder) => Deno.realPathSync(expandHome(folder, env)));
    const { stamps, answers = {} } = readStateFile<KnownPaths>(knownPathsFile(realRoot, cwd, env)).value ?? {};
    const found = request.specs.flatMap((spec) => Object.hasOwn(answers, spec) ? answers[spec] : []);
    if (!stamps || found.length < request.specs.length) return false;
    if (found.some((answer) => answer.restsOnProject) && !fingerprintsMatch(stamps, env)) return false;
    if (!found.every((answer) => fingerprintsMatch(answer.stamps, env))) return false;

    for (const [message, hint] of new Map(found.flatMap(({ findings }) => findings))) printWarning(message, hint);
    print(found.flatMap(({ paths }) => paths.map((path) => escapeControls(path))).join("\n"));
    for (const warning of new Set(found.flatMap(({ warnings }) => warnings))) printWarning(warning);
    return true;
  } catch {
    // The full program says what is wrong.
    return false;
  }
}

/** Only the plainest command lines; any other flag goes to the full program. */
function readRequest([command, ...words]: readonly string[]): PathRequest | undefined {
  if (command !== "path") return undefined;
  const request: PathRequest = { specs: [], cwd: "." };
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    if (!word.startsWith("-")) request.specs.push(word);
    else if (word === "-C" && words.length) request.cwd = words.shift() as string;
    else if (word === "--root" && words.length) request.root = words.shift();
    else if (!["--offline", "-q", "--quiet"].includes(word)) return undefined;
  }
  return request.specs.length ? request : undefined;
}

async function configuredRoot(env: Env): Promise<string | undefined> {
  const file = configFile(env);
  const text = readText(file);
  if (!text?.includes("root")) return undefined;
  const { root } = (await import("../io/formats/toml.ts")).parseToml(text) as { root?: string };
  return root && (isAbsolute(expandHome(root, env)) ? root : file.replace(/[^/]+$/, () => root));
}
