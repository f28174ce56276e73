import type { Dependency, Finding } from "../../plugin.ts";
import type { Lock } from "./lockfile.ts";
import type { Declared } from "./manifest.ts";
import { keyOf } from "./settings.ts";
import { gemVersions } from "./versions.ts";

/** Where a lock and its manifests disagree. Only what is declared whatever the environment is held against it. */
export function lockFindings(
  byName: ReadonlyMap<string, Declared[]>,
  own: ReadonlySet<string>,
  isWhole: boolean,
  lock: Lock,
  file: string,
): Finding[] {
  const causes = [...byName.values()].flatMap((declared) => disagreement(declared, lock) ?? []);
  for (const name of isWhole ? lock.direct.keys() : []) {
    const isKnown = byName.has(name) || own.has(name) || lock.gems.get(name)?.[0].path !== undefined;
    if (!isKnown) causes.push(`${name} is no longer declared`);
  }
  if (!causes.length) return [];
  const more = causes.length > 3 ? `; and ${causes.length - 3} more` : "";
  const message = `is out of step with its manifest: ${causes.slice(0, 3).join("; ")}${more}`;
  return [{ code: "out-of-step", file, message, fix: "bundle install" }];
}

function disagreement(declared: readonly Declared[], lock: Lock): string | undefined {
  if (declared.some(({ certainty }) => certainty !== "sure")) return undefined;
  // A Gemfile's word replaces a gemspec's.
  const { name, constraint, provider } = declared.find(({ file }) => !file.endsWith(".gemspec")) ?? declared[0];
  const gem = lock.gems.get(name)?.[0];
  // Bundler itself, and gems for other platforms, are asked for but not resolved.
  if (!gem) return lock.direct.has(name) || name === "bundler" ? undefined : `${name} is not locked`;
  if (gem.path !== undefined || constraint === undefined) return undefined;
  if (constraint && gemVersions.satisfies(gem.version, constraint) === false) {
    return `${name} is locked at ${gem.version}, outside ${constraint}`;
  }
  if (provider.kind !== "git") return undefined;
  if (gem.source?.kind !== "git") return `${name} is not locked to its git repository`;
  const { ref, commit } = provider.source ?? {};
  if (commit && !gem.source.commit?.startsWith(commit) && gem.source.ref !== commit) {
    return `${name} is not locked at ${commit}`;
  }
  return ref && gem.source.ref && ref !== gem.source.ref
    ? `${name} is locked at ${gem.source.ref}, not ${ref}`
    : undefined;
}

/** What `check` has to say of one declaration. */
export function dependencyFindings({ name, constraint, provider, file, line }: Declared, isLocked: boolean): Finding[] {
  if (provider.kind === "git" && provider.isMoving) {
    const branch = provider.source?.ref ? `the branch ${provider.source.ref}` : "the default branch";
    const message = `${name} follows ${branch}`;
    return [{
      code: "moving-branch",
      file,
      line,
      message,
      fix: "give it a `tag:` or `ref:`, then run `bundle install`",
    }];
  }
  if (isLocked || provider.kind === "git" || constraint !== null) return [];
  return [{ code: "unpinned", file, line, message: `${name} may be any version`, fix: "bundle lock" }];
}

/** What could not be worked out of a declaration that no lock settles. */
export function gapsIn({ name, constraint, provider, file, line }: Declared): Finding[] {
  const lacksAddress = (provider.kind === "git" && !provider.source) ||
    (provider.kind === "server" && !provider.remote);
  if (!lacksAddress && constraint !== undefined) return [];
  const message = `the ${lacksAddress ? "source" : "version"} of ${name} is computed, so it could not be read`;
  return [{ code: "unresolved", file, line, message, fix: "bundle lock" }];
}

/** The git gems for which Bundler has been told to use a local checkout. */
export function overrideFindings(rows: readonly Dependency[], settings: ReadonlyMap<string, string>): Finding[] {
  const replaced = rows.filter(({ name, source }) => source?.kind === "git" && settings.has(keyOf(`local.${name}`)));
  return replaced.map(({ name, manifest }) => ({
    code: "override",
    file: manifest,
    message: `${name} is replaced by a local checkout`,
    fix: `bundle config unset local.${name}`,
  }));
}
