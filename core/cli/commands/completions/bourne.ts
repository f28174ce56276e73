import type { Grammar } from "./grammar.ts";

// The parts that the bash and zsh scripts share.

export function singleQuote(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** The shell functions that work out, from the words before the cursor, what may come next. */
export function sharedFunctions({ places, commands, defaultCommand }: Grammar): string {
  const cases = places.map(({ command, slots, kind = "", words = [] }) => {
    const patterns = slots.map((slot) => command ? singleQuote(`${command} ${slot}`) : `*${singleQuote(` ${slot}`)}`);
    return `    ${patterns.join("|")}) kind=${kind} choices=(${words.map(singleQuote).join(" ")}) ;;`;
  });
  return `# Sets kind and choices for a command's flag or argument. It fails for a flag that takes no value.
_study_deps_place() {
  kind= choices=()
  case "$1 $2" in
${cases.join("\n")}
    *) return 1 ;;
  esac
}

# Sets subcommand, slot, ended (after --) and where (the flags that say which project and study folder).
_study_deps_read() {
  local word flag= position=first
  subcommand=- ended= where=()
  for word in "$@"; do
    if [[ -n $flag ]]; then
      case $flag in -C|--directory|--root) where+=("$flag" "$word") ;; esac
      flag=
    elif [[ -z $ended && $word == -* ]]; then
      case $word in
        --) ended=1 ;;
        -C?*|--directory=*|--root=*) where+=("$word") ;;
        *) _study_deps_place "$subcommand" "$word" && flag=$word ;;
      esac
    elif [[ $subcommand == - ]]; then
      case $word in
        ${commands.map(([name]) => name).join("|")}) subcommand=$word ;;
        *) subcommand=${defaultCommand} position=later ;;
      esac
    else
      position=later
    fi
  done
  slot=\${flag:-$position}
}`;
}
