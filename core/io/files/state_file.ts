import { debug } from "../../util/debug.ts";
import { shortHash } from "../../util/text.ts";
import { type Env, homeFolder, isAbsolute, readText, readVariable, tryFile, tryStat, writeAtomically } from "./fs.ts";

// The files that last between runs, and the fingerprints that tell whether a cached result is still valid.
// A cached `path` loads this module, so it imports nothing from `node:` and no library.

/** The format of every file that we store. Changing what a field means needs a higher number and a migration. */
const FORMAT_VERSION = 1;

/** A stored file's content, or why there is none. */
export type StateFile<T> = { readonly state: "ok"; readonly value: Partial<T> } | {
  readonly state: "missing" | "torn" | "newer";
  readonly value?: undefined;
};

/** The user's config file. A relative `XDG_CONFIG_HOME` is ignored, since it would let a project supply the config. */
export function configFile(env: Env): string {
  const folder = [env.XDG_CONFIG_HOME ?? "", `${homeFolder(env)}/.config`].find(isAbsolute) ?? "/.config";
  return `${folder}/study-deps/config.toml`;
}

/** Our own folder inside the study folder. */
export function stateFolder(root: string): string {
  return `${root}/.study-deps`;
}

export function readStateFile<T>(file: string): StateFile<T> {
  const text = readText(file);
  if (text === undefined) return { state: "missing" };
  try {
    const value = JSON.parse(text);
    if (value.formatVersion === FORMAT_VERSION) return { state: "ok", value };
    if (value.formatVersion > FORMAT_VERSION) return { state: "newer" };
    throw new Error("it has no valid formatVersion");
  } catch (error) {
    debug(`parsing ${file}`, error);
    return { state: "torn" };
  }
}

/** Replaces the file, unless a newer study-deps wrote it. Returns whether it did. */
export function writeStateFile(file: string, value: object): boolean {
  if (readStateFile(file).state === "newer") return false;
  writeAtomically(file, `${JSON.stringify({ formatVersion: FORMAT_VERSION, ...value })}\n`);
  return true;
}

/** Writes a cache file if it can. A cache only saves time, so a full or read-only disk must not fail the run. */
export function writeCache(file: string, value: object): void {
  tryFile(`writing ${file}`, () => writeStateFile(file, value));
}

/** The files and variables that a result depends on: `<kind> <subject>` to the fingerprint taken at the time. */
export type Fingerprints = Record<string, string>;

export type FingerprintKind = "content" | "presence" | "env" | "env-prefix";

/** A short text that changes when the file, folder or variable does. */
export function takeFingerprint(kind: FingerprintKind, subject: string, env: Env): string {
  // Variables are hashed, because they may hold secrets and fingerprints are stored.
  if (kind === "env") {
    const value = readVariable(env, subject);
    return value ? shortHash(value).slice(0, 8) : "";
  }
  if (kind === "env-prefix") return shortHash(JSON.stringify(variablesWithPrefix(env, subject))).slice(0, 8);
  const info = tryStat(subject);
  if (!info) return "";
  return kind === "presence" ? "present" : `${info.size}:${info.mtime?.getTime()}:${info.ctime?.getTime()}:${info.ino}`;
}

/** One fingerprint for many paths under `top`. They are given with a NUL between them, and `""` is `top` itself. */
export function fingerprintPaths(top: string, paths: string): string {
  return shortHash(
    paths.split("\0").map((path) => takeFingerprint("content", path ? `${top}/${path}` : top, {})).join(),
  );
}

/** Whether none of the fingerprinted files and variables has changed. */
export function fingerprintsMatch(fingerprints: Fingerprints, env: Env): boolean {
  return Object.entries(fingerprints).every(([key, stored]) => {
    const space = key.indexOf(" ");
    return takeFingerprint(key.slice(0, space) as FingerprintKind, key.slice(space + 1), env) === stored;
  });
}

/** The non-empty variables whose names start with `prefix`, ignoring case, sorted by name. */
export function variablesWithPrefix(env: Env, prefix: string): Record<string, string> {
  const found = Object.entries(env).flatMap(([name, value]) =>
    value && name.toLowerCase().startsWith(prefix.toLowerCase()) ? [[name, value]] : []
  );
  return Object.fromEntries(found.sort());
}
