import { SEVERITIES } from "../../model/mod.ts";
import type { CommandSpec } from "../command.ts";
import { TRANSITIVE } from "./flags.ts";

function listCodes(severity: "error" | "note"): string {
  return Object.entries(SEVERITIES).filter(([, each]) => each === severity).map(([code]) => code).join(", ");
}

export const PROJECT_COMMANDS: readonly CommandSpec[] = [
  {
    name: "tree",
    usage: "[<filter>...]",
    summary: "show the dependency tree, offline",
    details: "Each package is expanded once, where it is nearest to the top; elsewhere it is marked as a repeat or a " +
      "cycle. A name or a glob puts those packages at the top, direct or not.",
    flags: [
      { name: "depth", value: "n", help: "levels to show below the top; 0 shows only the top" },
      { name: "duplicates", help: "show the packages that are locked at several versions" },
    ],
    examples: [
      ["tree --depth 0", "how many packages each direct dependency brings"],
      ["tree express", "the tree under one package"],
      ["tree --duplicates", "what depends on each version"],
    ],
    completes: "dependencies",
    load: async () => (await import("../commands/tree.ts")).runTree,
  },
  {
    name: "why",
    usage: "<package>",
    summary: "show the chains of dependencies that lead to a package, offline",
    flags: [{ name: "limit", value: "n", help: "the maximum number of chains for each version (default: 20)" }],
    examples: [["why ms", "every locked version"], ["why ms@2.0.0 -v", "one version, with the ranges asked for"]],
    completes: "dependencies",
    load: async () => (await import("../commands/why.ts")).runWhy,
  },
  {
    name: "check",
    usage: "",
    summary: "find problems in manifests and lockfiles, offline",
    details: `These findings are errors, and make it exit with 1: ${listCodes("error")}. ` +
      `These are notes: ${listCodes("note")}.`,
    flags: [
      { name: "allow", value: "code", help: "count this kind of finding as a note; may be repeated" },
      { name: "deny", value: "code", help: "count this kind of finding as an error; may be repeated" },
    ],
    examples: [
      ["check", "each finding, with the command that fixes it"],
      ["check --allow no-lock", "for a library that keeps no lockfile"],
    ],
    load: async () => (await import("../commands/check.ts")).runProjectCheck,
  },
  {
    name: "outdated",
    usage: "[<filter>...]",
    summary: "compare locked versions with the registries' newest",
    details: "An outdated package is not a failure: it exits with 1 only if a registry or a file could not be read.",
    flags: [TRANSITIVE, { name: "all", help: "list what is up to date too" }],
    examples: [["outdated", "every direct dependency"], ["outdated runtime", "only the runtime dependencies"]],
    completes: "dependencies",
    load: async () => (await import("../commands/outdated.ts")).runOutdated,
  },
  {
    name: "audit",
    usage: "[<filter>...]",
    summary: "look up the locked versions in the OSV database",
    details: "It sends the names and versions of public packages, indirect ones included, to osv.dev. " +
      "It exits with 1 if it finds a vulnerability, cannot read a file, or can audit no package.",
    flags: [{
      name: "include-private",
      help: "send private packages' names too; use it if your registry is only a mirror",
    }],
    examples: [["audit", "every locked package"], [
      "audit runtime",
      "the runtime dependencies and all that they depend on",
    ]],
    completes: "dependencies",
    load: async () => (await import("../commands/audit.ts")).runAudit,
  },
];
