import { CATEGORIES } from "../../../pipeline/scan/rows.ts";
import type { CommandSpec, FlagSpec } from "../../command.ts";

/** What a script asks the program for, because it depends on the project, the study folder or the word so far. */
export const NAME_KINDS = ["dependencies", "worktrees", "languages", "refs", "codes"] as const;
export type NameKind = typeof NAME_KINDS[number];

/** A word, and what it does. */
export type Described = readonly [word: string, description: string];

/** What may stand at one place of a command line. */
interface Offer {
  readonly words?: readonly string[];
  readonly kind?: NameKind | "dir" | "file";
}

/**
 * A place is `<command> <flag>` for a flag's value, and `<command> first` or `<command> later` for an argument. The
 * command is `-` while none has been typed.
 */
interface Place extends Offer {
  /** Undefined where it is the same for every command. */
  readonly command?: string;
  readonly slots: readonly string[];
}

/** The command table, in the shape that every shell's script is written from. */
export interface Grammar {
  readonly commands: readonly Described[];
  readonly defaultCommand: string;
  readonly globalFlags: readonly Described[];
  readonly ownFlags: readonly (readonly [command: string, flags: readonly Described[]])[];
  readonly places: readonly Place[];
}

const OFFERS_BY_PLACEHOLDER = new Map<string, Offer>([
  ["dir", { kind: "dir" }],
  ["path", { kind: "dir" }],
  ["file", { kind: "file" }],
  ["language", { kind: "languages" }],
  ["ref", { kind: "refs" }],
  ["code", { kind: "codes" }],
  ["kind", { words: NAME_KINDS }],
]);

export function grammarOf(
  commands: readonly CommandSpec[],
  fallback: CommandSpec,
  globalFlags: readonly FlagSpec[],
): Grammar {
  const unnamed = { ...fallback, name: "-" };
  return {
    commands: [...commands.map(({ name, summary }): Described => [name, summary]), ["help", "show a command's help"]],
    defaultCommand: fallback.name,
    globalFlags: globalFlags.flatMap(describedFlag),
    ownFlags: [unnamed, ...commands].filter(({ flags }) => flags.length)
      .map(({ name, flags }) => [name, flags.flatMap(describedFlag)]),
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

function describedFlag(flag: FlagSpec): Described[] {
  return spellings(flag).map((word) => [word, flag.help]);
}

function valuePlace(flag: FlagSpec, command?: string): Place[] {
  return flag.value ? [{ command, slots: spellings(flag), ...offerFor(flag.value) }] : [];
}

function offerFor(placeholder: string): Offer {
  if (placeholder.includes("|")) return { words: placeholder.split("|") };
  return OFFERS_BY_PLACEHOLDER.get(placeholder) ?? {};
}

/** `completes` is for the first argument, and for the later ones where the usage repeats it. */
function argumentPlaces({ name: command, usage, completes }: CommandSpec): Place[] {
  const [first, second] = usage.split("-- ")[0].matchAll(/<(?<placeholder>[^>]+)>\]?(?<repeats>\.\.\.)?/g);
  const offer: Offer = typeof completes === "string"
    ? { kind: completes, words: first?.groups?.placeholder === "filter" ? ["all", ...CATEGORIES] : [] }
    : { words: completes, ...offerFor(first?.groups?.placeholder ?? "") };
  if (!offer.kind && !offer.words) return [];
  if (first?.groups?.repeats) return [{ command, slots: ["first", "later"], ...offer }];
  const later = offerFor(second?.groups?.placeholder ?? "");
  return [{ command, slots: ["first"], ...offer }, ...later.kind ? [{ command, slots: ["later"], ...later }] : []];
}
