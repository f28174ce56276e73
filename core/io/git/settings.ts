import { dirname, isAbsolute, join, resolve } from "node:path";
import { debug } from "../../util/mod.ts";
import { readText, tryStat } from "../files/fs.ts";
import { commonGitDir, MAX_INCLUDE_DEPTH, type Setting } from "./config.ts";

/** Runs `git config --list --null --show-origin` outside any repository, with these files included. */
type ListSettings = (included: readonly string[]) => Promise<string>;

/** The sections whose named subsections run programs, and the values that turn one off. */
const PROGRAMS_OFF: ReadonlyMap<string, readonly Setting[]> = new Map([
  ["filter", [["smudge", ""], ["clean", ""], ["process", ""], ["required", "false"]]],
  ["hook", [["enabled", "false"]]],
]);

/**
 * Every setting that may apply to a git command. What `includeIf` names is read whatever its condition, because one
 * command can start others, for which other conditions hold. So these tell what to turn off, not what is in effect.
 */
export class PossibleSettings {
  readonly #read = new Map<string, Promise<Setting[]>>();

  constructor(private readonly list: ListSettings) {}

  /** The user's and the system's, and with `gitDir`, that repository's filters and hooks. */
  read(gitDir?: string): Promise<Setting[]> {
    // Few repositories have any, which saves a process for each of the others.
    const files = (gitDir ? configFiles(gitDir) : [])
      .filter((file) => /\[\s*(?:filter|hook|include)/i.test(readText(file) ?? ""));
    return this.#read.getOrInsertComputed(files.join("\0"), () => this.#readWithIncludes(files));
  }

  async #readWithIncludes(files: readonly string[]): Promise<Setting[]> {
    const { settings, includes } = parseListing(await this.list(files));
    const seen = new Set(files);
    for (let depth = 0, next = includes; next.length && depth < MAX_INCLUDE_DEPTH; depth++) {
      const unread = [...new Set(next)].filter((file) => !seen.has(file));
      for (const file of unread) seen.add(file);
      const listings = await Promise.all(unread.map((file) => this.#readConditional(file)));
      settings.push(...listings.flatMap((listing) => listing.settings));
      next = listings.flatMap((listing) => listing.includes);
    }
    return settings;
  }

  /** A broken file whose condition does not hold is no concern of ours. If it does hold, the command itself fails. */
  async #readConditional(file: string): Promise<ReturnType<typeof parseListing>> {
    try {
      return parseListing(await this.list([file]));
    } catch (error) {
      debug(`reading the git settings in ${file}`, error);
      return { settings: [], includes: [] };
    }
  }
}

/**
 * The settings that turn off every filter and every configured hook. An untrusted `.gitattributes` would otherwise
 * choose which of the user's filters run.
 */
export function programsOff(settings: readonly Setting[]): Setting[] {
  const prefixes = new Set(settings.flatMap(([key]) => /^(?:filter|hook)\..+\./s.exec(key) ?? []));
  return [...prefixes].flatMap((prefix) =>
    (PROGRAMS_OFF.get(prefix.split(".", 1)[0]) ?? []).map(([key, value]): Setting => [prefix + key, value])
  );
}

/** Adds settings to those in the user's variables. Unlike `-c`, this allows any character in a key. */
export function settingsAsVariables(settings: readonly Setting[], count = ""): Record<string, string> {
  if (!settings.length) return {};
  const first = Number(count) || 0;
  return Object.fromEntries([
    ["GIT_CONFIG_COUNT", `${first + settings.length}`],
    ...settings.flatMap(([key, value], index) => [
      [`GIT_CONFIG_KEY_${first + index}`, key],
      [`GIT_CONFIG_VALUE_${first + index}`, value],
    ]),
  ]);
}

/**
 * The variable that keeps git from using a repository around the current folder. `includeIf "gitdir:…"` then applies
 * as for a repository in `near`. Git fails unless all of the path but its last part exists.
 */
export function withoutRepository(near = "/"): { GIT_DIR: string } {
  const exists = tryStat(near)?.isDirectory || dirname(near) === near;
  return exists ? { GIT_DIR: join(near, ".study-deps-no-repository") } : withoutRepository(dirname(near));
}

function configFiles(gitDir: string): string[] {
  return [join(commonGitDir(gitDir), "config"), resolve(gitDir, "config.worktree")];
}

/** `includes` are the paths of the conditional includes. Git itself expands `~` and `%(prefix)` in them. */
function parseListing(output: string): { settings: Setting[]; includes: string[] } {
  const settings: Setting[] = [];
  const includes: string[] = [];
  for (const [, origin, key, value = ""] of output.matchAll(/([^\0]*)\0([^\0\n]*)(?:\n([^\0]*))?\0/g)) {
    settings.push([key, value]);
    if (!/^includeif\..*\.path$/s.test(key) || !value) continue;
    const isRelative = !isAbsolute(value) && !/^(?:~|%\(prefix\))/.test(value);
    includes.push(isRelative ? resolve(dirname(origin.replace(/^file:/, "")), value) : value);
  }
  return { settings, includes };
}
