import { SEVERITIES } from "../../commands/project/health/severities.ts";
import type { CommandSpec } from "../command.ts";
import { TRANSITIVE } from "./flags.ts";

function codesOf(severity: "error" | "note"): string {
  return Object.entries(SEVERITIES).filter(([, each]) => each === severity).map(([code]) => code).join(", ");
}

export const PROJECT_COMMANDS: readonly CommandSpec[] = [
  {
    name: "tree",
    usage: "[<filter>...]",
    arity: [0, Infinity],
    summary: "show the dependency tree, offline",
    details: "Each package is opened once, where it is nearest to the top; elsewhere it is marked as a repeat or a " +
      "cycle. A name or a glob puts those packages at the top, direct or not.",
    flags: [
      { name: "depth", value: "n", help: "levels to show below the top; 0 shows only the top" },
      { name: "duplicates", help: "show the packages that are locked at several versions" },
    ],
    examples: [
      ["tree --depth 0", "how many packages each direct dependency brings"],
      ["tree express", "the tree under one package"],
      ["tree --duplicates", "who asks for which version"],
    ],
    completes: "dependencies",
    load: async () => (await import("../commands/tree.ts")).runTree,
  },
  {
    name: "why",
    usage: "<package>",
    arity: [1, 1],
    summary: "show the chains that bring a package in, offline",
    flags: [{ name: "limit", value: "n", help: "the most chains for each version (default: 20)" }],
    examples: [["why ms", "every locked version"], ["why ms@2.0.0 -v", "one version, with the ranges asked for"]],
    completes: "dependencies",
    load: async () => (await import("../commands/why.ts")).runWhy,
  },
  {
    name: "check",
    usage: "",
    arity: [0, 0],
    summary: "find faults in manifests and lockfiles, offline",
    details: `Errors exit with 1: ${codesOf("error")}. Notes do not: ${codesOf("note")}.`,
    flags: [
      { name: "allow", value: "code", help: "count this kind of finding as a note; may be repeated" },
      { name: "deny", value: "code", help: "count this kind of finding as an error; may be repeated" },
    ],
    examples: [
      ["check", "each finding, with the command that fixes it"],
      ["check --allow no-lock", "for a library that keeps no lockfile"],
    ],
    load: async () => (await import("../commands/check.ts")).runCheck,
  },
  {
    name: "outdated",
    usage: "[<filter>...]",
    arity: [0, Infinity],
    summary: "compare locked versions with the registries' newest",
    details: "Being behind is no failure: it exits with 1 only if a registry or a file could not be read.",
    flags: [TRANSITIVE, { name: "all", help: "list what is up to date too" }],
    examples: [["outdated", "every direct dependency"], ["outdated runtime", "only those that ship"]],
    completes: "dependencies",
    load: async () => (await import("../commands/outdated.ts")).runOutdated,
  },
  {
    name: "audit",
    usage: "[<filter>...]",
    arity: [0, Infinity],
    summary: "look up the locked versions in the OSV database",
    details: "It sends the names and versions of public packages, indirect ones included, to osv.dev. " +
      "It exits with 1 on a finding, and when a file could not be read or nothing could be audited.",
    flags: [{ name: "include-private", help: "send private packages' names too, as behind a mirror" }],
    examples: [["audit", "every locked package"], ["audit runtime", "the runtime dependencies and all they bring"]],
    completes: "dependencies",
    load: async () => (await import("../commands/audit.ts")).runAudit,
  },
];
