import { shellQuote } from "../../kit.ts";
import type { Dependency, Fact, LockMismatch } from "../../plugin.ts";
import type { Lock } from "./lockfile.ts";
import type { Declared } from "./manifest.ts";
import { settingKey } from "./settings.ts";
import { gemVersions } from "./versions.ts";

/** How the lockfile disagrees with one gem's declarations. A gem that is declared under a condition is not checked. */
export function findMismatch(declared: readonly Declared[], lock: Lock): LockMismatch | undefined {
  if (declared.some(({ certainty }) => certainty !== "sure")) return undefined;
  // A Gemfile's declaration overrides a gemspec's.
  const { name, constraint, provider } = declared.find(({ file }) => !file.endsWith(".gemspec")) ?? declared[0];
  const gem = lock.gems.get(name)?.[0];
  // Bundler itself, and gems for other platforms, are listed under DEPENDENCIES without a locked version.
  if (!gem) return lock.direct.has(name) || name === "bundler" ? undefined : { kind: "missing", name };
  if (gem.path !== undefined || constraint === undefined) return undefined;
  if (constraint && gemVersions.satisfies(gem.version, constraint) === false) {
    return { kind: "version", name, locked: gem.version, wanted: constraint };
  }
  if (provider.kind !== "git") return undefined;
  if (gem.source?.kind !== "git") return { kind: "source", name, locked: "a gem server", wanted: "a git repository" };
  const { ref, commit } = provider.source ?? {};
  if (commit && !gem.source.commit?.startsWith(commit) && gem.source.ref !== commit) {
    return { kind: "version", name, locked: gem.source.commit, wanted: commit };
  }
  const isOtherRef = ref && gem.source.ref && ref !== gem.source.ref;
  return isOtherRef ? { kind: "version", name, locked: gem.source.ref, wanted: ref } : undefined;
}

/** Reports a declaration that follows a branch, or allows any version. */
export function pinningFacts({ name, constraint, provider, file, line }: Declared, hasLock: boolean): Fact[] {
  if (provider.kind === "git" && provider.followsBranch) {
    return [{ code: "moving-branch", file, line, name, branch: provider.source?.ref, command: "bundle install" }];
  }
  if (hasLock || provider.kind === "git" || constraint !== null) return [];
  return [{ code: "unpinned", file, line, name, command: "bundle lock" }];
}

/** Reports a declaration whose source or version could not be evaluated. */
export function computedFacts({ name, constraint, provider, file, line }: Declared): Fact[] {
  const lacksAddress = (provider.kind === "git" && !provider.source) ||
    (provider.kind === "server" && !provider.remote);
  if (!lacksAddress && constraint !== undefined) return [];
  const computed = lacksAddress ? "source" : "version";
  return [{ code: "unresolved", file, line, name, computed, command: "bundle lock" }];
}

/** Reports the git gems for which Bundler's settings name a local checkout. */
export function overrideFacts(rows: readonly Dependency[], settings: ReadonlyMap<string, string>): Fact[] {
  const local = rows.filter(({ name, source }) => source?.kind === "git" && settings.has(settingKey(`local.${name}`)));
  return local.map(({ name, manifest }) => ({
    code: "override",
    file: manifest,
    name,
    effect: "replaced",
    to: "a local checkout",
    fix: `bundle config unset ${shellQuote(`local.${name}`)}`,
  }));
}
