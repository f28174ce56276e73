import { shortHash } from "../../util/text.ts";

/** Environment variables by name. */
export type Env = Readonly<Record<string, string | undefined>>;

/**
 * What a piece of work saw of the machine, as `<kind> <subject>` to the value seen. While every stamp still holds,
 * the work would give the same result.
 */
export type Fingerprints = Record<string, string>;

export type FingerprintKind = "content" | "presence" | "env" | "env-prefix";

export function fingerprint(kind: FingerprintKind, subject: string, env: Env): string {
  // Variables may hold secrets, and stamps are stored.
  if (kind === "env") return env[subject] ? shortHash(env[subject]).slice(0, 8) : "";
  if (kind === "env-prefix") return shortHash(JSON.stringify(startingWith(env, subject))).slice(0, 8);
  const info = tryStat(subject);
  if (!info) return "";
  return kind === "presence" ? "present" : `${info.size}:${info.mtime?.getTime()}:${info.ctime?.getTime()}:${info.ino}`;
}

export function fingerprintsMatch(stamps: Fingerprints, env: Env): boolean {
  return Object.entries(stamps).every(([key, seen]) => {
    const space = key.indexOf(" ");
    return fingerprint(key.slice(0, space) as FingerprintKind, key.slice(space + 1), env) === seen;
  });
}

export function startingWith(env: Env, prefix: string): Record<string, string> {
  const found = Object.entries(env).filter(([name, value]) =>
    value && name.toLowerCase().startsWith(prefix.toLowerCase())
  );
  return Object.fromEntries(found.sort()) as Record<string, string>;
}

/** What is at the path, through links; `undefined` if nothing can be seen there. */
export function tryStat(path: string): Deno.FileInfo | undefined {
  try {
    return Deno.statSync(path);
  } catch {
    return undefined;
  }
}
