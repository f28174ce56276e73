import type { Session, StudyOptions } from "../context/session.ts";

export interface FlagSpec {
  readonly name: string;
  readonly short?: string;
  /** What its value is called; a flag without one is a switch. `dir` and `file` complete as paths. */
  readonly value?: string;
  readonly help: string;
}

/** A row of the one table from which parsing, `--help`, completions and the reference's test all read. */
export interface CommandSpec {
  readonly name: string;
  /** The arguments, as in `<package> [<from> [<to>]]`. */
  readonly usage: string;
  /** The fewest and the most arguments. */
  readonly arity: readonly [number, number];
  readonly summary: string;
  readonly details?: string;
  readonly flags: readonly FlagSpec[];
  /** Arguments after the program's name, and what they do. */
  readonly examples: readonly (readonly [string, string])[];
  /** What a shell should offer as arguments. */
  readonly completes?: "dependencies" | "worktrees" | readonly string[];
  /** Whether the words after `--` are kept apart, in `Invocation.rest`. */
  readonly takesRest?: boolean;
  /** Imports the function in `commands/` that runs the command and returns its exit status. */
  load(): Promise<(invocation: Invocation) => Promise<number>>;
}

export interface Flags {
  has(name: string): boolean;
  /** How many times it was given. */
  count(name: string): number;
  /** The last value given. */
  text(name: string): string | undefined;
  all(name: string): string[];
}

export interface Invocation {
  readonly args: readonly string[];
  readonly rest: readonly string[];
  readonly flags: Flags;
  /** Its warnings and progress are already shown on stderr. */
  readonly session: Session;
  /** Another session with the same settings, for a command that lives long. Its events go only to `onEvent`. */
  reopen(options: Pick<StudyOptions, "cwd" | "signal" | "onEvent">): Promise<Session>;
}
