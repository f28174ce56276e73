import type { FlagSpec } from "../command.ts";

/** Flags that every command takes. */
export const GLOBAL_FLAGS: readonly FlagSpec[] = [
  { name: "directory", short: "C", value: "dir", help: "look for the project in this folder" },
  { name: "root", value: "dir", help: "the study folder (default: ~/study)" },
  { name: "json", help: "print the result as JSON" },
  { name: "offline", help: "use no network" },
  { name: "jobs", short: "j", value: "n", help: "how many repositories to work on at once" },
  { name: "plugin", value: "file", help: "load a plugin; may be repeated" },
  { name: "quiet", short: "q", help: "hide progress, but not warnings and errors" },
  { name: "verbose", short: "v", help: "show evidence and reasons" },
  { name: "help", short: "h", help: "show help" },
  { name: "version", short: "V", help: "show the version" },
];

export const YES: FlagSpec = { name: "yes", short: "y", help: "go ahead without asking" };
export const TRANSITIVE: FlagSpec = { name: "transitive", help: "include indirect dependencies" };
export const REPO: FlagSpec = {
  name: "repo",
  value: "url",
  help: "use this repository instead of the one that the registry names",
};
export const LANG: FlagSpec = {
  name: "lang",
  value: "language",
  help: "use this subfolder of the study folder instead of the ecosystem's language",
};
export const NO_ARCHIVE: FlagSpec = { name: "no-archive", help: "never fall back on the published archive" };
