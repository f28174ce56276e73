import { shellQuote } from "../../kit.ts";
import type { Fact, LockMismatch } from "../../plugin.ts";
import type { Lock, Locked } from "./lockfile.ts";
import type { Declared } from "./manifest.ts";
import { satisfies } from "./versions.ts";

const command = "mix deps.get";

/** How the lockfile disagrees with the manifests. An unused entry is no mismatch, since Mix keeps those. */
export function outOfStepFact(byApp: ReadonlyMap<string, readonly Declared[]>, lock: Lock, file: string): Fact {
  const mismatches = [...byApp].flatMap(([app, all]) => {
    const overrides = all.filter(({ isOverride }) => isOverride);
    const deps = overrides.length ? overrides : all;
    if (deps.some(({ isCertain, isComputed }) => !isCertain || isComputed)) return [];
    return deps.map((dep) => findMismatch(dep, lock.entries.get(app))).find(Boolean) ?? [];
  });
  return { code: "out-of-step", file, manifest: "mix.exs", mismatches, command };
}

function findMismatch(dep: Declared, locked: Locked | undefined): LockMismatch | string | undefined {
  const { app: name, kind, source, constraint } = dep;
  if (!locked) return { kind: "missing", name };
  if (locked.source?.kind === "git") {
    if (kind !== "git") return { kind: "source", name, locked: "a git repository", wanted: "a Hex package" };
    if (source?.kind !== "git") return undefined;
    const { commit, ref } = locked.source;
    if (source.commit && !commit?.startsWith(source.commit)) {
      return { kind: "version", name, locked: commit, wanted: source.commit };
    }
    return source.ref && source.ref !== ref ? { kind: "version", name, locked: ref, wanted: source.ref } : undefined;
  }
  if (kind === "git") return { kind: "source", name, locked: "Hex", wanted: "a git repository" };
  if (dep.name !== locked.name) return `${name} is locked as ${locked.name}, not ${dep.name}`;
  const version = locked.version ?? "";
  if (!constraint || satisfies(version, constraint, true) !== false) return undefined;
  return { kind: "version", name, locked: version, wanted: constraint };
}

/** Reports a declaration that is an override, follows a branch, is computed, or allows any version. */
export function dependencyFacts(dep: Declared, locked: Locked | undefined): Fact[] {
  const { app: name, kind, source, constraint, file, line } = dep;
  const facts: Fact[] = [];
  if (dep.isOverride) {
    const fix = "run `mix deps.tree`, then drop `override: true` if nothing needs it";
    facts.push({ code: "override", file, line, name, note: "what other packages ask for is ignored", fix });
  }
  if (dep.followsBranch) {
    const branch = source?.kind === "git" ? source.ref : undefined;
    facts.push({ code: "moving-branch", file, line, name, branch, command: `mix deps.update ${shellQuote(name)}` });
  }
  if (locked || kind === "path") return facts;
  if (dep.isComputed) facts.push({ code: "unresolved", file, line, name, computed: "version or source", command });
  else if (kind === "hex" && (constraint === null || /^>=? ?0\.0\.0$/.test(constraint))) {
    facts.push({ code: "unpinned", file, line, name, command });
  }
  return facts;
}
