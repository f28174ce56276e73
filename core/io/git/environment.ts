import type { Env } from "../files/fs.ts";

/**
 * Variables that would override `-C` or change how git reads a repository. Git sets some of them for hooks.
 * `GIT_CONFIG_COUNT` is the user's own configuration, and is kept.
 */
const REPOSITORY_VARIABLES = new Set([
  "GIT_ALTERNATE_OBJECT_DIRECTORIES",
  "GIT_ATTR_SOURCE",
  "GIT_COMMON_DIR",
  "GIT_CONFIG",
  "GIT_DEFAULT_HASH",
  "GIT_DEFAULT_REF_FORMAT",
  "GIT_DIR",
  "GIT_GLOB_PATHSPECS",
  "GIT_GRAFT_FILE",
  "GIT_ICASE_PATHSPECS",
  "GIT_IMPLICIT_WORK_TREE",
  "GIT_INDEX_FILE",
  "GIT_INTERNAL_SUPER_PREFIX",
  "GIT_LITERAL_PATHSPECS",
  "GIT_NAMESPACE",
  "GIT_NOGLOB_PATHSPECS",
  "GIT_NO_LAZY_FETCH",
  "GIT_OBJECT_DIRECTORY",
  "GIT_PREFIX",
  "GIT_QUARANTINE_PATH",
  "GIT_REDIRECT_STDERR",
  "GIT_REDIRECT_STDOUT",
  "GIT_REPLACE_REF_BASE",
  "GIT_SHALLOW_FILE",
  "GIT_TEMPLATE_DIR",
  "GIT_WORK_TREE",
]);

/** Overrides for settings that would run code, start background work, or change what is read or checked out. */
const FIXED_SETTINGS = [
  "core.hooksPath=/dev/null",
  "core.fsmonitor=false",
  "core.longpaths=true",
  "core.attributesFile=/dev/null",
  "core.eol=lf",
  "color.remote=false",
  "gc.auto=0",
  "maintenance.auto=false",
  "fetch.writeCommitGraph=false",
  "fetch.unpackLimit=1",
  "fetch.prune=false",
  "fetch.pruneTags=false",
  "fetch.recurseSubmodules=false",
  "submodule.recurse=false",
  "clone.rejectShallow=false",
  "init.defaultRefFormat=files",
  "init.defaultObjectFormat=sha1",
  "worktree.useRelativePaths=false",
  "protocol.version=2",
  "filter.lfs.smudge=",
  "filter.lfs.process=",
  "filter.lfs.required=false",
];

export const FIXED_OPTIONS: readonly string[] = FIXED_SETTINGS.flatMap((setting) => ["-c", setting]);

/** The commands that can run filters. An untrusted `.gitattributes` would choose which of the user's filters run. */
export const FILTERING_COMMANDS: ReadonlySet<string> = new Set([
  "worktree",
  "read-tree",
  "checkout-index",
  "sparse-checkout",
  "switch",
  "status",
  "diff-files",
  "ls-files",
  "hash-object",
]);

/** Variables that turn off every filter among these config keys. Unlike `-c`, they allow any character in a name. */
export function withoutFilters(names: readonly string[], env: Env): Record<string, string> {
  const filters = new Set(names.flatMap((name) => /^filter\..+\./s.exec(name) ?? []));
  const keys = [...filters].flatMap((filter) => ["smudge", "clean", "process", "required"].map((key) => filter + key));
  const first = Number(env.GIT_CONFIG_COUNT) || 0;
  return Object.fromEntries([
    ["GIT_CONFIG_COUNT", `${first + keys.length}`],
    ...keys.flatMap((key, index) => [
      [`GIT_CONFIG_KEY_${first + index}`, key],
      [`GIT_CONFIG_VALUE_${first + index}`, ""],
    ]),
  ]);
}

/** The transports that an untrusted URL may use. */
export const REMOTE_PROTOCOLS = "https:http:ssh:git";

/** The user's environment, changed so that git cannot prompt, stall forever, or use another repository. */
export function gitEnvironment(env: Env, stallSeconds: number): Record<string, string> {
  const kept = Object.entries(env).filter(([name, value]) => value !== undefined && !REPOSITORY_VARIABLES.has(name));
  return {
    GIT_HTTP_LOW_SPEED_LIMIT: "1",
    GIT_HTTP_LOW_SPEED_TIME: String(Math.ceil(stallSeconds)),
    ...Object.fromEntries(kept),
    // Errors are recognized by their English text.
    LANGUAGE: "en",
    GIT_TERMINAL_PROMPT: "0",
    GIT_ASKPASS: "",
    GCM_INTERACTIVE: "never",
    // This stops ssh from asking on the terminal, whatever command the user runs it with.
    SSH_ASKPASS: "false",
    SSH_ASKPASS_REQUIRE: "force",
    GIT_ATTR_NOSYSTEM: "1",
    GIT_LFS_SKIP_SMUDGE: "1",
    GIT_NO_REPLACE_OBJECTS: "1",
    GIT_OPTIONAL_LOCKS: "0",
  };
}
