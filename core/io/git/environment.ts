import { type Env, isWindows } from "../files/fs.ts";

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
  "GIT_DIFF_OPTS",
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
  "GIT_REDIRECT_STDIN",
  "GIT_REDIRECT_STDOUT",
  "GIT_REFERENCE_BACKEND",
  "GIT_REPLACE_REF_BASE",
  "GIT_SHALLOW_FILE",
  "GIT_TEMPLATE_DIR",
  "GIT_WORK_TREE",
]);

/** Overrides for settings that would run code, start background work, or change what is read or checked out. */
const FIXED_SETTINGS = [
  // On Windows, any user could create `\dev\null\`.
  `core.hooksPath=${isWindows() ? "NUL" : "/dev/null"}`,
  "core.fsmonitor=false",
  "core.longpaths=true",
  "core.attributesFile=/dev/null",
  "core.eol=lf",
  "core.ignoreStat=false",
  "core.splitIndex=false",
  "core.preferSymlinkRefs=false",
  "attr.tree=",
  "i18n.logOutputEncoding=UTF-8",
  "color.remote=false",
  "gc.auto=0",
  "maintenance.auto=false",
  "fetch.writeCommitGraph=false",
  "fetch.unpackLimit=1",
  "fetch.prune=false",
  "fetch.pruneTags=false",
  "fetch.recurseSubmodules=false",
  "submodule.recurse=false",
  "transfer.bundleURI=false",
  "clone.rejectShallow=false",
  "init.defaultRefFormat=files",
  "init.defaultObjectFormat=sha1",
  "worktree.useRelativePaths=false",
  "protocol.version=2",
];

export const FIXED_OPTIONS: readonly string[] = FIXED_SETTINGS.flatMap((setting) => ["-c", setting]);

/** The user's environment, changed so that git cannot prompt on the terminal, stall forever, or use another repository. */
export function gitEnvironment(env: Env, stallSeconds: number): Record<string, string> {
  // Windows ignores the case of a variable's name.
  const all = Object.entries(env).map(([name, value]) => [isWindows() ? name.toUpperCase() : name, value] as const);
  const kept = all.filter(([name, value]) =>
    value !== undefined && !REPOSITORY_VARIABLES.has(name) && !tracesToStderr(name, value)
  );
  return {
    GIT_HTTP_LOW_SPEED_LIMIT: "1",
    GIT_HTTP_LOW_SPEED_TIME: String(Math.ceil(stallSeconds)),
    GCM_INTERACTIVE: "never",
    ...Object.fromEntries(kept),
    // Errors are recognized by their English text.
    LANGUAGE: "en",
    GIT_TERMINAL_PROMPT: "0",
    // This stops ssh from asking on the terminal. Desktops set an askpass too, so it is kept only if the user prefers it.
    SSH_ASKPASS: /^(?:prefer|force)$/.test(env.SSH_ASKPASS_REQUIRE ?? "") && env.SSH_ASKPASS || "false",
    SSH_ASKPASS_REQUIRE: "force",
    GIT_ATTR_NOSYSTEM: "1",
    GIT_LFS_SKIP_SMUDGE: "1",
    GIT_NO_REPLACE_OBJECTS: "1",
    GIT_OPTIONAL_LOCKS: "0",
  };
}

/** The user never sees git's stderr, and a trace in it would be mistaken for the cause of a failure. */
function tracesToStderr(name: string, value: string): boolean {
  return name === "GIT_CURL_VERBOSE" || name.startsWith("GIT_TRACE") && /^(?:1|2|true)$/i.test(value);
}
