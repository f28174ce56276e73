import { dirname, join, resolve } from "node:path";
import { expandHome, readText } from "../files/fs.ts";

// A repository's settings are read without git, because a process for each of 500 clones takes seconds.

/** A setting's dotted name, with section and key in lower case, and its value. */
export type Setting = readonly [name: string, value: string];

export interface CloneConfig {
  /** Each remote's URL. */
  readonly remotes: ReadonlyMap<string, string>;
  /** Every setting by its dotted name, with section and key in lower case. */
  readonly values: ReadonlyMap<string, string>;
}

/** Git's own limit, which also ends a cycle. */
export const MAX_INCLUDE_DEPTH = 10;
/** The extensions in gitrepository-layout(5) that leave refs and reflogs as they are. */
const HARMLESS_EXTENSION =
  /^extensions\.(?:noop|noop-v1|preciousobjects|partialclone|worktreeconfig|(?:compat)?objectformat|relativeworktrees)$/;

const SECTION = /\[(?<section>[\w.-]+)(?:[ \t]+"(?<subsection>(?:\\.|[^"\\\n])*)")?\]/;
const SETTING = /(?<key>[a-z][\w-]*)[ \t]*(?:=(?<value>(?:\\[^]|"(?:\\[^]|[^"\\\n])*"|[^"\\\n#;])*))?/;
const TOKEN = new RegExp(`[#;][^\\n]*|${SECTION.source}|${SETTING.source}`, "gi");
const ESCAPES = new Map([["\n", ""], ["n", "\n"], ["t", "\t"], ["b", "\b"]]);

/** Parses the syntax of git-config(1). A key without a value is `true`. */
export function parseGitConfig(text: string): Setting[] {
  const settings: Setting[] = [];
  let prefix = "";
  for (const { groups = {} } of text.replaceAll("\r\n", "\n").matchAll(TOKEN)) {
    const { section, subsection, key, value = "true" } = groups;
    if (key) settings.push([`${prefix}.${key.toLowerCase()}`, unquote(value)]);
    else if (section) prefix = [section.toLowerCase(), subsection?.replace(/\\(.)/g, "$1") ?? []].flat().join(".");
  }
  return settings;
}

function unquote(value: string): string {
  return value.replace(/^(?:\s|\\\n)+/, "").replace(/(?<![ \t])[ \t]+$/, "")
    .replace(/\\([^])|"/g, (_, escaped = "") => ESCAPES.get(escaped) ?? escaped);
}

/** Reads the `.git/config` of the clone in this folder, if it is one. */
export function readCloneConfig(clone: string): CloneConfig | undefined {
  return readConfigFile(join(clone, ".git", "config"));
}

/** Reads the settings of the repository that a git directory belongs to. It may be a worktree's admin folder. */
export function readRepositoryConfig(gitDir: string): CloneConfig | undefined {
  return readConfigFile(join(commonGitDir(gitDir), "config"));
}

/** Reads a config file and those in its `include.path`. An `includeIf` is not followed. */
export function readConfigFile(file: string): CloneConfig | undefined {
  const settings = readSettings(file, 0);
  if (!settings) return undefined;
  const remotes = new Map<string, string>();
  for (const [name, url] of settings) {
    const remote = /^remote\.(.+)\.url$/.exec(name)?.[1];
    // Git fetches from the first URL, and an empty one clears the list.
    if (remote && !url) remotes.delete(remote);
    else if (remote && !remotes.has(remote)) remotes.set(remote, url);
  }
  return { remotes, values: new Map(settings) };
}

function readSettings(file: string, depth: number): Setting[] | undefined {
  const text = readText(file);
  return text === undefined ? undefined : parseGitConfig(text).flatMap((setting) => {
    const [name, value] = setting;
    // Git takes the repository's format from its own file alone.
    if (depth && /^extensions\.|^core\.repositoryformatversion$/.test(name)) return [];
    if (name !== "include.path" || depth === MAX_INCLUDE_DEPTH) return [setting];
    const path = value.startsWith("~") ? expandHome(value, Deno.env.toObject()) : value;
    return readSettings(resolve(dirname(file), path), depth + 1) ?? [];
  });
}

/**
 * Whether HEAD, refs and reflogs may be read as files in this git directory, which may be a worktree's admin folder.
 * It is false for reftable, and for any format that is not known.
 */
export function hasFileRefs(gitDir: string): boolean {
  const values = readRepositoryConfig(gitDir)?.values;
  if (!values || !["0", "1"].includes(values.get("core.repositoryformatversion") ?? "0")) return false;
  return values.entries().every(([name, value]) =>
    !name.startsWith("extensions.") || HARMLESS_EXTENSION.test(name) ||
    name === "extensions.refstorage" && value === "files"
  );
}

/** The git directory that all worktrees of a repository share. */
export function commonGitDir(gitDir: string): string {
  return resolve(gitDir, readText(join(gitDir, "commondir"))?.replace(/\r?\n$/, "") ?? "");
}
