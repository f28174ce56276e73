import type { AddOptions } from "../model/result.ts";
import { UsageError } from "../util/errors.ts";
import type { Flags } from "./command.ts";

/** The flags of `add` and `path`, as the engine's options. */
export function addOptionsFrom(flags: Flags): AddOptions {
  if (flags.has("shallow") && flags.has("full")) {
    throw new UsageError("`--shallow` and `--full` contradict each other", { hint: "leave out one of them" });
  }
  if (flags.has("reason") && !flags.has("lock")) {
    throw new UsageError("`--reason` is for a lock", { hint: "add `--lock`" });
  }
  return {
    depth: flags.has("shallow") ? "shallow" : flags.has("full") ? "full" : undefined,
    language: flags.text("lang"),
    repository: flags.text("repo"),
    transitive: flags.has("transitive"),
    noWorktree: flags.has("no-worktree"),
    noArchive: flags.has("no-archive"),
    defaultBranch: flags.has("default-branch"),
    sparse: flags.has("sparse"),
    submodules: flags.has("submodules"),
    branch: flags.text("branch"),
    lock: flags.has("lock") ? flags.text("reason") ?? "" : undefined,
    refresh: flags.has("refresh"),
  };
}

/** A flag's value as a whole number of at least `least`, if it was given. */
export function numberFlag(flags: Flags, name: string, least: number): number | undefined {
  const text = flags.text(name);
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
  throw new UsageError(`\`--${name}\` must be a whole number from ${least} up, not \`${text}\``, {
    hint: `try \`--${name} ${least + 2}\``,
  });
}
