import { delimiter, join } from "node:path";
import { exists, writeFiles } from "../support/folder.ts";
import { COMMAND, denoDir } from "../support/world.ts";

const quoted = (word) => `'${word.replaceAll("'", "'\\''")}'`;

/**
 * Each shell completes the lines in the file `lines`, and prints the arguments that the command would then get, each in
 * brackets. Bash and zsh get real keys: bash through readline on a pipe, and zsh on a pseudo-terminal.
 */
const DRIVERS = {
  bash: (show) => [
    "--norc",
    "-c",
    `{ echo 'eval "$(study-deps completions bash)"'; echo ${quoted(show)}
       while IFS= read -r line; do printf '%s\\t\\001show \\n' "$line"; done <lines; } | bash --norc -i`,
  ],
  zsh: (show) => [
    "-fc",
    `zmodload zsh/zpty; zpty shell zsh -fi
     zpty -w shell 'bindkey -e; eval "$(study-deps completions zsh)"; '${quoted(show)}'; show ready'
     zpty -r shell seen '*\\[ready\\]*'
     while IFS= read -r line; do
       zpty -w shell "$line"$'\\t\\001show '
       zpty -r shell seen '*\\[study-deps\\]*='$'\\r'; print -r -- "$seen"
     done <lines; zpty -d shell`,
  ],
  // Fish only lists what it would insert, so the last word is replaced here.
  fish: () => [
    "--no-config",
    "-c",
    `study-deps completions fish | source
     for line in (cat lines)
       echo $line | read -lat words
       set -l offers (complete -C $line | string split -f 1 \\t)
       test (count $offers) = 1; and set words[-1] $offers
       printf '[%s]' $words; echo =
     end`,
  ],
};

export const SHELLS = Object.keys(DRIVERS);

export function isInstalled(shell) {
  return Deno.build.os !== "windows" && Deno.env.get("PATH").split(delimiter).some((bin) => exists(join(bin, shell)));
}

/** The arguments after a press of Tab at the end of each line, in the world's base folder. */
export async function complete(w, shell, lines) {
  const program = join(w.base, "bin", "study-deps");
  writeFiles(w.base, {
    "bin/study-deps": `#!/bin/sh\nexec ${COMMAND.map(quoted).join(" ")} "$@"\n`,
    lines: lines.map((line) => `study-deps ${line}\n`).join(""),
  });
  Deno.chmodSync(program, 0o755);
  const env = { PATH: join(w.base, "bin") + delimiter + w.env.PATH, DENO_DIR: denoDir(), TERM: "xterm" };
  const args = DRIVERS[shell]("show() { printf '[%s]' \"$@\"; echo =; }");
  const { stdout } = await w.run(args, { command: [shell], cwd: w.base, env });
  return [...stdout.matchAll(/\[study-deps\]\[(.*)\]=/g)].map(([, words]) => words.split("]["));
}
