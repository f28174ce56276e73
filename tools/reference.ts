import type { CommandSpec, FlagSpec } from "../core/cli/command.ts";
import { GLOBAL_FLAGS } from "../core/cli/specs/flags.ts";
import { COMMAND_GROUPS } from "../core/cli/specs/mod.ts";
import { wrap } from "../core/cli/terminal/output.ts";

export const REFERENCE_FILE = new URL("../docs/commands.md", import.meta.url);

/** The command reference, generated from the same specs as `--help`. */
export function reference(): string {
  return [
    "# Commands",
    "<!-- Written by `deno task reference` from core/cli/specs/. -->",
    "Data goes to stdout, and everything else to stderr. The exit status is 0 on success, 1 if something failed (the rest\n" +
    "still finished), 2 for wrong usage or a plan that needs `--yes`, and 130 if interrupted. If a package has the name of\n" +
    "a command or a category, write its ecosystem in front, as in `npm:diff`.",
    "Every command takes these flags:",
    flagList(GLOBAL_FLAGS),
    ...COMMAND_GROUPS.flatMap(([title, commands]) => [`## ${title}`, ...commands.flatMap(section)]),
  ].join("\n\n") + "\n";
}

function section({ name, usage, summary, details = "", flags, examples }: CommandSpec): string[] {
  const width = Math.max(...examples.map(([args]) => args.length));
  const lines = examples.map(([args, effect]) => `study-deps ${args.padEnd(width)}  # ${effect}`);
  const prose = `${summary[0].toUpperCase()}${summary.slice(1)}. ${details}`.trim();
  return [
    `### ${name}`,
    `\`${`study-deps ${name} ${usage}`.trim()}\``,
    wrap(prose.replace(/(`[^`]*`)|</g, (_, code) => code ?? "\\<"), 120).join("\n"),
    ...flags.length ? [flagList(flags)] : [],
    ["```sh", ...lines, "```"].join("\n"),
  ];
}

function flagList(flags: readonly FlagSpec[]): string {
  return flags.map(({ name, short, value, help }) =>
    `- ${short ? `\`-${short}\`, ` : ""}\`--${name}${value ? ` <${value}>` : ""}\`: ${help}`
  ).join("\n");
}

if (import.meta.main) Deno.writeTextFileSync(REFERENCE_FILE, reference());
