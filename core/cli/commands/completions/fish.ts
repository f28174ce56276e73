import type { DescribedWord, Grammar } from "./grammar.ts";

/** The script for fish 3.4 and later. */
export function fishScript(grammar: Grammar): string {
  const places = grammar.places.map(({ command = "*", slots, kind = "none", words = [] }) =>
    `        case ${slots.map((slot) => fishQuote(`${command} ${slot}`)).join(" ")}
            printf '%s\\n' ${[kind, ...words].map(fishQuote).join(" ")}`
  );
  const ownFlags = grammar.ownFlags.map(([command, flags]) =>
    `            case ${fishQuote(command)}\n${printCommand(flags, " ".repeat(16))}`
  );
  return `# Completions of study-deps for fish. Load them with: study-deps completions fish | source

# Prints the kind of a command's flag or argument, then its choices. It fails for a flag that takes no value.
function __study_deps_place
    switch "$argv[1] $argv[2]"
${places.join("\n")}
        case '*'
            return 1
    end
end

function __study_deps
    set -l typed (commandline -opc)
    set -l current (commandline -ct | string unescape)
    set -l subcommand -
    set -l position first
    set -l flag
    set -l ended
    set -l where
    for word in $typed[2..]
        if set -q flag[1]
            contains -- $flag -C --directory --root; and set -a where $flag $word
            set flag
        else if not set -q ended[1]; and string match -q -- '-*' $word
            if test "x$word" = x--
                set ended 1
            else if string match -qr -- '^(-C.|--directory=|--root=)' $word
                set -a where $word
            else if __study_deps_place $subcommand $word >/dev/null
                set flag $word
            end
        else if test $subcommand != -
            set position later
        else if contains -- $word ${grammar.commands.map(([name]) => name).join(" ")}
            set subcommand $word
        else
            set subcommand ${grammar.defaultCommand}
            set position later
        end
    end

    set -l kept ''
    if set -q flag[1]
        set position $flag
    else if not set -q ended[1]; and string match -q -- '--*=*' "$current"
        set -l parts (string split -m 1 = -- $current)
        set position $parts[1]
        set kept "$parts[1]="
        set current $parts[2]
    else if not set -q ended[1]; and string match -q -- '-*' "$current"
        switch $subcommand
${ownFlags.join("\n")}
        end
${printCommand(grammar.globalFlags, " ".repeat(8))}
        return
    else if test $subcommand = -
${printCommand(grammar.commands, " ".repeat(8))}
    end

    set -l choices (__study_deps_place $subcommand $position); or return
    set -l written (commandline -ct | string replace -r -- '^--[^=]*=' '')
    switch $choices[1]
        case dir
            set -a choices (__fish_complete_directories "$written")
        case file
            set -a choices (complete -C "__study_deps_any_file $written")
        case none
        case '*'
            set -l program (string replace -r '^~' -- $HOME $typed[1])
            set -a choices ($program completions --names $choices[1] $where -- "$current" 2>/dev/null)
    end
    string join \\n -- $kept$choices[2..]
end

complete -c study-deps -e
complete -c study-deps -f -a '(__study_deps)'`;
}

function fishQuote(text: string): string {
  return `'${text.replace(/['\\]/g, "\\$&")}'`;
}

function printCommand(words: readonly DescribedWord[], indent: string): string {
  const pairs = words.map((pair) => `${indent}    ${pair.map(fishQuote).join(" ")}`);
  return [`${indent}printf '%s\\t%s\\n'`, ...pairs].join(" \\\n");
}
