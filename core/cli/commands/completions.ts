import { UsageError } from "../../util/errors.ts";
import type { Invocation } from "../command.ts";
import { bashScript } from "../completions/bash.ts";
import { fishScript } from "../completions/fish.ts";
import { type Grammar, grammarOf, NAME_KINDS } from "../completions/grammar.ts";
import { namesToOffer } from "../completions/names.ts";
import { zshScript } from "../completions/zsh.ts";
import { print, printJson } from "../output.ts";
import { GLOBAL_FLAGS } from "../table/flags.ts";
import { COMMANDS, DEFAULT_COMMAND } from "../table/mod.ts";

const SCRIPTS = new Map<string, (grammar: Grammar) => string>([
  ["bash", bashScript],
  ["zsh", zshScript],
  ["fish", fishScript],
]);

export async function run(invocation: Invocation): Promise<number> {
  const { args: [shell], flags } = invocation;
  if (flags.has("names")) return await printNames(invocation);
  const script = SCRIPTS.get(shell)?.(grammarOf(COMMANDS, DEFAULT_COMMAND, GLOBAL_FLAGS));
  if (script === undefined) {
    throw new UsageError(shell ? `there are no completions for \`${shell}\`` : "`completions` needs a shell's name", {
      hint: `run \`study-deps completions <shell>\` with one of ${[...SCRIPTS.keys()].join(", ")}`,
    });
  }
  if (flags.has("json")) printJson({ shell, script });
  else print(script);
  return 0;
}

async function printNames({ rest: [typed = ""], flags, session }: Invocation): Promise<number> {
  const kind = NAME_KINDS.find((known) => known === flags.text("names"));
  if (!kind) {
    throw new UsageError(`\`--names\` cannot be \`${flags.text("names")}\``, {
      hint: `use one of ${NAME_KINDS.join(", ")}`,
    });
  }
  const names = await namesToOffer(session, kind, typed);
  if (flags.has("json")) printJson({ names });
  else if (names.length) print(names.join("\n"));
  return 0;
}
