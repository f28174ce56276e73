import { CATEGORIES } from "../../../pipeline/mod.ts";
import type { CommandSpec, FlagSpec } from "../../command.ts";

/** The names that a script must ask the program for, as they depend on the project or the study folder. */
export const NAME_KINDS = ["dependencies", "worktrees", "languages", "refs", "codes"] as const;
export type NameKind = typeof NAME_KINDS[number];

export type DescribedWord = readonly [word: string, description: string];

/** What a shell offers: fixed words, and names of one kind. */
interface Completion {
  readonly words?: readonly string[];
  readonly kind?: NameKind | "dir" | "file";
}

/**
 * What to offer at a place in a command line. A slot is a flag, for its value, or `first` or `later`, for an argument.
 * The command is `-` while none has been typed.
 */
interface CompletionPlace extends Completion {
  /** Undefined for a flag that every command takes. */
  readonly command?: string;
  readonly slots: readonly string[];
}

/** The command specs, in the form that each shell's script is generated from. */
export interface Grammar {
  readonly commands: readonly DescribedWord[];
  readonly defaultCommand: string;
  readonly globalFlags: readonly DescribedWord[];
  readonly ownFlags: readonly (readonly [command: string, flags: readonly DescribedWord[]])[];
  readonly places: readonly CompletionPlace[];
}

const BY_PLACEHOLDER = new Map<string, Completion>([
  ["dir", { kind: "dir" }],
  ["path", { kind: "dir" }],
  ["file", { kind: "file" }],
  ["language", { kind: "languages" }],
  ["ref", { kind: "refs" }],
  ["code", { kind: "codes" }],
  ["kind", { words: NAME_KINDS }],
]);

export function buildGrammar(
  commands: readonly CommandSpec[],
  defaultCommand: CommandSpec,
  globalFlags: readonly FlagSpec[],
): Grammar {
  const unnamed = { ...defaultCommand, name: "-" };
  const summaries = commands.map(({ name, summary }): DescribedWord => [name, summary]);
  return {
    commands: [...summaries, ["help", "show a command's help"]],
    defaultCommand: defaultCommand.name,
    globalFlags: globalFlags.flatMap(describeFlag),
    ownFlags: [unnamed, ...commands].filter(({ flags }) => flags.length)
      .map(({ name, flags }) => [name, flags.flatMap(describeFlag)]),
    places: [
      ...globalFlags.flatMap((flag) => valuePlace(flag)),
      ...[unnamed, ...commands].flatMap((command) => [
        ...command.flags.flatMap((flag) => valuePlace(flag, command.name)),
        ...argumentPlaces(command),
      ]),
      { command: "help", slots: ["first"], words: commands.map(({ name }) => name) },
    ],
  };
}

function spellings({ name, short }: FlagSpec): string[] {
  return [`--${name}`, ...short ? [`-${short}`] : []];
}

function describeFlag(flag: FlagSpec): DescribedWord[] {
  return spellings(flag).map((word) => [word, flag.help]);
}

function valuePlace(flag: FlagSpec, command?: string): CompletionPlace[] {
  return flag.value ? [{ command, slots: spellings(flag), ...completionFor(flag.value) }] : [];
}

function completionFor(placeholder: string): Completion {
  if (placeholder.includes("|")) return { words: placeholder.split("|") };
  return BY_PLACEHOLDER.get(placeholder) ?? {};
}

/** `completes` applies to the first argument, and to later ones if the usage has `...` after it. */
function argumentPlaces({ name: command, usage, completes }: CommandSpec): CompletionPlace[] {
  const [first, second] = usage.split("-- ")[0].matchAll(/<(?<placeholder>[^>]+)>\]?(?<repeats>\.\.\.)?/g);
  const completion: Completion = typeof completes === "string"
    ? { kind: completes, words: first?.groups?.placeholder === "filter" ? ["all", ...CATEGORIES] : [] }
    : { words: completes, ...completionFor(first?.groups?.placeholder ?? "") };
  if (!completion.kind && !completion.words) return [];
  if (first?.groups?.repeats) return [{ command, slots: ["first", "later"], ...completion }];
  const later = completionFor(second?.groups?.placeholder ?? "");
  return [{ command, slots: ["first"], ...completion }, ...later.kind ? [{ command, slots: ["later"], ...later }] : []];
}
