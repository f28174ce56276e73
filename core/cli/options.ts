import type { RangeOptions, SourceOptions } from "../commands/compare/mod.ts";
import type { AddOptions } from "../model/mod.ts";
import { UsageError } from "../util/mod.ts";
import type { Flags, Invocation } from "./command.ts";

// Turns the flags that several commands share into the engine's options.

/** The flags that say where to look for a release. */
export function sourceOptions(flags: Flags): SourceOptions {
  return { repository: flags.text("repo"), language: flags.text("lang"), noArchive: flags.has("no-archive") };
}

/** The flags of `add` and `path`. */
export function addOptions(flags: Flags): AddOptions {
  checkExclusive(flags, ["shallow", "full"]);
  checkRequires(flags, "reason", "lock");
  return {
    ...sourceOptions(flags),
    depth: (["shallow", "full"] as const).find((depth) => flags.has(depth)),
    transitive: flags.has("transitive"),
    noWorktree: flags.has("no-worktree"),
    defaultBranch: flags.has("default-branch"),
    sparse: flags.has("sparse"),
    submodules: flags.has("submodules"),
    branch: flags.text("branch"),
    lock: flags.has("lock") ? flags.text("reason") ?? "" : undefined,
    refresh: flags.has("refresh"),
  };
}

/** The arguments and flags of `diff` and `log`. The versions may be one argument, as in git's `<from>..<to>`. */
export function rangeOptions({ args: [, ...versions], rest: paths, flags }: Invocation): RangeOptions {
  const [from, to] = versions.length === 1 ? versions[0].split(/\.{2,3}/).map((side) => side || undefined) : versions;
  return { ...sourceOptions(flags), from, to, paths };
}

/** A flag's value as a whole number of at least `min`, if the flag was given. */
export function numberFlag(flags: Flags, name: string, min: number): number | undefined {
  const text = flags.text(name);
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= min) return Number(text);
  throw new UsageError(`\`--${name}\` must be a whole number from ${min} up, not \`${text}\``, {
    hint: `try \`--${name} ${min + 2}\``,
  });
}

/** Throws if more than one of these flags was given. */
export function checkExclusive(flags: Flags, names: readonly string[]): void {
  const [first, second] = names.filter((name) => flags.has(name));
  if (!second) return;
  throw new UsageError(`\`--${first}\` and \`--${second}\` cannot be used together`, { hint: "leave out one of them" });
}

/** Throws if the flag `name` was given without the flag `required`. */
export function checkRequires(flags: Flags, name: string, required: string): void {
  if (!flags.has(name) || flags.has(required)) return;
  throw new UsageError(`\`--${name}\` needs \`--${required}\``, { hint: `add \`--${required}\`` });
}
