import type { CommandSpec, FlagSpec } from "./command.ts";
import { GLOBAL_FLAGS } from "./specs/flags.ts";
import { COMMAND_GROUPS, COMMANDS, DEFAULT_COMMAND } from "./specs/mod.ts";
import { styled, wrap } from "./terminal/output.ts";

const WIDTH = 80;

export function programHelp(): string {
  const nameWidth = Math.max(...COMMANDS.map(({ name }) => name.length));
  return [
    "Put your dependencies' source on disk, at the exact versions you use.",
    `${heading("Usage")} study-deps [<filter>...]\n       study-deps <command> [<argument>...]`,
    examples(DEFAULT_COMMAND),
    ...COMMAND_GROUPS.map(([title, commands]) => section(title, commands.map((c) => [c.name, c.summary]), nameWidth)),
    section("Flags of add", DEFAULT_COMMAND.flags.map(flagRow)),
    section("Flags of every command", GLOBAL_FLAGS.map(flagRow)),
    "Run `study-deps <command> --help` for a command's own flags and examples.",
  ].join("\n\n");
}

export function commandHelp(command: CommandSpec): string {
  const { name, usage, summary, details, flags } = command;
  return [
    `${summary[0].toUpperCase()}${summary.slice(1)}.`,
    `${heading("Usage")} study-deps ${name} ${usage}`.trimEnd(),
    details && wrap(details, WIDTH).join("\n"),
    examples(command),
    flags.length && section("Flags", flags.map(flagRow)),
    section("Flags of every command", GLOBAL_FLAGS.map(flagRow)),
  ].filter(Boolean).join("\n\n");
}

function heading(title: string): string {
  return styled("bold", `${title}:`);
}

function examples(command: CommandSpec): string {
  return section("Examples", command.examples.map(([args, effect]) => [`study-deps ${args}`, effect]));
}

function flagRow({ name, short, value, help }: FlagSpec): [string, string] {
  return [`${short ? `-${short}, ` : "    "}--${name}${value ? ` <${value}>` : ""}`, help];
}

function section(title: string, rows: readonly (readonly [string, string])[], minWidth = 0): string {
  const width = Math.max(minWidth, ...rows.map(([term]) => term.length));
  const lines = rows.flatMap(([term, text]) =>
    wrap(text, WIDTH - width - 4).map((line, index) => `  ${(index ? "" : term).padEnd(width)}  ${line}`)
  );
  return [heading(title), ...lines].join("\n");
}
