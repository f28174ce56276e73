import type { Session, StudyOptions } from "../context/mod.ts";

export interface FlagSpec {
  readonly name: string;
  readonly short?: string;
  /** The placeholder for its value, as in `--root <dir>`. A flag without one takes no value. */
  readonly value?: string;
  readonly help: string;
}

/** Describes a command for the parser, `--help`, the completions and docs/commands.md. */
export interface CommandSpec {
  readonly name: string;
  /** The arguments, as in `<package> [<from> [<to>]]`. */
  readonly usage: string;
  /** How many arguments the parser accepts, if that is not what `usage` shows. */
  readonly arity?: readonly [min: number, max: number];
  readonly summary: string;
  readonly details?: string;
  readonly flags: readonly FlagSpec[];
  readonly examples: readonly (readonly [args: string, effect: string])[];
  /** What a shell should offer as arguments. */
  readonly completes?: "dependencies" | "worktrees" | readonly string[];
  /** Whether the arguments after `--` go to `Invocation.rest`, and not to `args`. */
  readonly takesRest?: boolean;
  /** Imports the function in `commands/` that runs the command and returns its exit status. */
  load(): Promise<(invocation: Invocation) => Promise<number>>;
}

/** The flags that were given, by their long names. */
export interface Flags {
  has(name: string): boolean;
  /** How many times it was given. */
  count(name: string): number;
  /** The last value given. */
  text(name: string): string | undefined;
  all(name: string): string[];
}

/** What a command is run with. */
export interface Invocation {
  readonly args: readonly string[];
  readonly rest: readonly string[];
  readonly flags: Flags;
  /** Its warnings and progress are shown on stderr. */
  readonly session: Session;
  /** Opens another session with the same flags, for a long-running command. Its events go only to `onEvent`. */
  reopen(options: Required<Pick<StudyOptions, "cwd" | "signal" | "onEvent">>): Promise<Session>;
}
