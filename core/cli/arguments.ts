import { parseArgs, type ParseArgsConfig } from "node:util";
import { nearNames, UsageError } from "../util/mod.ts";
import type { CommandSpec, Flags, FlagSpec } from "./command.ts";
import { GLOBAL_FLAGS } from "./specs/flags.ts";
import { COMMANDS, DEFAULT_COMMAND } from "./specs/mod.ts";

export interface CommandLine {
  readonly command: CommandSpec;
  /** Whether the command's name was typed. */
  readonly isNamed: boolean;
  readonly args: readonly string[];
  readonly rest: readonly string[];
  readonly flags: Flags;
}

type Token = NonNullable<ReturnType<typeof parseArgs>["tokens"]>[number];

export function parseCommandLine(words: readonly string[]): CommandLine {
  // Flags may come before the command's name, so finding it takes the flags of every command.
  const first = tokenize(words, [...GLOBAL_FLAGS, ...COMMANDS.flatMap((command) => command.flags)])
    .find((token) => token.kind !== "option");
  const word = first?.kind === "positional" ? first.value : undefined;
  if (word === "help") return parseCommandLine([...words.toSpliced(first?.index ?? 0, 1), "--help"]);
  const named = COMMANDS.find((command) => command.name === word);
  const command = named ?? DEFAULT_COMMAND;
  const known = [...GLOBAL_FLAGS, ...command.flags];

  const args: string[] = [], rest: string[] = [], given: [string, string][] = [];
  let positionals = args;
  for (const token of tokenize(named && first ? words.toSpliced(first.index, 1) : words, known)) {
    if (token.kind === "positional") positionals.push(token.value);
    else if (token.kind === "option") given.push([token.name, flagValue(token, known, command)]);
    else if (command.takesRest) positionals = rest;
  }
  const all = (name: string): string[] => given.filter(([flag]) => flag === name).map(([, value]) => value);
  const count = (name: string): number => all(name).length;
  const flags: Flags = { all, count, has: (name) => count(name) > 0, text: (name) => all(name).at(-1) };
  if (!flags.has("help") && !flags.has("version")) checkArity(command, args);
  return { command, isNamed: named !== undefined, args, rest, flags };
}

function tokenize(words: readonly string[], flags: readonly FlagSpec[]): Token[] {
  const options: ParseArgsConfig["options"] = {};
  for (const { name, short, value } of flags) {
    options[name] = { type: value ? "string" : "boolean", ...short && { short } };
  }
  return parseArgs({ args: [...words], options, strict: false, allowPositionals: true, tokens: true }).tokens;
}

function flagValue(token: Token & { kind: "option" }, known: readonly FlagSpec[], command: CommandSpec): string {
  const flag = known.find(({ name }) => name === token.name);
  if (!flag) throw unknownFlag(token.rawName, known, command);
  if (!flag.value) {
    if (token.value === undefined) return "";
    throw new UsageError(`\`--${flag.name}\` takes no value`, { hint: `write just \`--${flag.name}\`` });
  }
  // In `--root --yes` the value is missing. A negative number is a value, though.
  if (token.value !== undefined && (token.inlineValue || !/^-\D/.test(token.value))) return token.value;
  throw new UsageError(`\`${token.rawName}\` needs a value`, { hint: `write \`--${flag.name}=<${flag.value}>\`` });
}

function unknownFlag(typed: string, known: readonly FlagSpec[], command: CommandSpec): UsageError {
  const name = typed.replace(/^-+/, "");
  const [similar] = name.length > 1 ? nearNames(name, known.map((flag) => flag.name)) : [];
  const commands = COMMANDS.filter(({ flags }) => flags.some((flag) => flag.name === name || flag.short === name));
  let hint = `see \`study-deps ${command.name} --help\``;
  if (commands.length) hint = `it belongs to ${commands.map((each) => `\`${each.name}\``).join(", ")}`;
  else if (similar) hint = `did you mean \`--${similar}\`?`;
  return new UsageError(`\`${command.name}\` has no flag \`${typed}\``, { hint });
}

function checkArity({ name, usage, arity }: CommandSpec, args: readonly string[]): void {
  const placeholders = usage.split(" [-- ")[0].split(" ").filter(Boolean);
  const required = placeholders.filter((word) => !word.startsWith("["));
  const [min, max] = arity ?? [required.length, placeholders.at(-1)?.includes("...") ? Infinity : placeholders.length];
  if (args.length >= min && args.length <= max) return;
  const problem = args.length < min ? "needs more arguments" : `does not expect \`${args[max]}\``;
  throw new UsageError(`\`${name}\` ${problem}`, { hint: `usage: study-deps ${name} ${usage}`.trimEnd() });
}
