import { debug } from "../../util/debug.ts";

// A cached `path` loads this module, so it imports nothing from `node:` and no library.

/** Environment variables by name. */
export type Env = Readonly<Record<string, string | undefined>>;

export function isWindows(): boolean {
  return Deno.build.os === "windows";
}

/** A variable's value, unless it is empty. Windows ignores the case of names. */
export function readVariable(env: Env, name: string): string | undefined {
  if (Object.hasOwn(env, name)) return env[name] || undefined;
  if (!isWindows()) return undefined;
  return Object.entries(env).find(([key]) => key.toUpperCase() === name.toUpperCase())?.[1] || undefined;
}

export function homeFolder(env: Env): string {
  return (isWindows() && readVariable(env, "USERPROFILE")) || env.HOME || env.USERPROFILE || "";
}

/** Expands a leading `~`, which a shell leaves alone after `=` and in quotes, and never sees in a config file. */
export function expandHome(path: string, env: Env): string {
  return /^~(?:$|[\\/])/.test(path) ? homeFolder(env) + path.slice(1) : path;
}

export function isAbsolute(path: string): boolean {
  return /^(?:[\\/]|[a-z]:[\\/])/i.test(path);
}

/** A handler for a file operation that may fail. A missing file is expected; anything else goes to the debug log. */
export function ignoreFileError(action: string): (error: unknown) => undefined {
  return (error) => {
    const isMissing = error instanceof Deno.errors.NotFound || error instanceof Deno.errors.NotADirectory;
    if (!isMissing) debug(action, error);
  };
}

/** The result of a file operation, or `undefined` if it fails. See {@linkcode ignoreFileError}. */
export function tryFile<T>(action: string, operation: () => T): T | undefined {
  try {
    return operation();
  } catch (error) {
    return ignoreFileError(action)(error);
  }
}

/** `stat`, which follows symlinks; `undefined` if it fails. */
export function tryStat(path: string): Deno.FileInfo | undefined {
  return tryFile(`looking up ${path}`, () => Deno.statSync(path));
}

/** `lstat`, which does not follow a symlink; `undefined` if it fails. */
export function tryLstat(path: string): Deno.FileInfo | undefined {
  return tryFile(`looking up ${path}`, () => Deno.lstatSync(path));
}

/** A regular file's text. An untrusted tree may link to a device or a pipe, and reading those would never end. */
export function readText(file: string): string | undefined {
  return tryFile(`reading ${file}`, () => Deno.statSync(file).isFile ? Deno.readTextFileSync(file) : undefined);
}

/** Resolves the symlinks in an absolute path, as far as the path exists. */
export function realPath(path: string): string {
  const real = tryFile(`resolving ${path}`, () => Deno.realPathSync(path));
  if (real !== undefined) return real;
  const [, parent, name] = (isWindows() ? /^(.*[\\/])?([^\\/]+)[\\/]*$/s : /^(.*\/)?([^/]+)\/*$/s).exec(path) ?? [];
  if (parent === undefined) return path;
  const separator = isWindows() ? "\\" : "/";
  const realParent = realPath(parent);
  return realParent.endsWith(separator) ? realParent + name : realParent + separator + name;
}

/** Writes a file so that readers see the old content or the new, never a part. */
export function writeAtomically(file: string, text: string): void {
  // The name is random: containers share process ids, and an untrusted tree could put a symlink at a predictable name.
  const temporary = `${file}.${Math.floor(Math.random() * 1e12)}.tmp`;
  Deno.mkdirSync(file.replace(/[\\/][^\\/]*$/, ""), { recursive: true });
  try {
    Deno.writeTextFileSync(temporary, text, { createNew: true });
    Deno.renameSync(temporary, file);
  } catch (error) {
    tryRemove(temporary);
    throw error;
  }
}

/** Removes a file or folder that we created. If that fails, a later clean-up tries again. */
export function tryRemove(path: string): void {
  tryFile(`removing ${path}`, () => Deno.removeSync(path, { recursive: true }));
}
