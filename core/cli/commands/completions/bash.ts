import { sharedFunctions, singleQuote } from "./bourne.ts";
import type { DescribedWord, Grammar } from "./grammar.ts";

/** The script for bash 3.2 and later. It needs no completion library. */
export function bashScript(grammar: Grammar): string {
  const list = (words: readonly DescribedWord[]): string => words.map(([word]) => singleQuote(word)).join(" ");
  return `# Completions of study-deps for bash. Load them with: eval "$(study-deps completions bash)"

${sharedFunctions(grammar)}

# Sets typed, current and quote. COMP_WORDS is of no use: bash splits it at every colon, equals sign and at sign.
_study_deps_split() {
  local line=\${COMP_LINE:0:COMP_POINT} at character begun=
  typed=() current= quote=
  for ((at = 0; at < \${#line}; at++)); do
    character=\${line:at:1}
    if [[ $character == '\\' && $quote != "'" ]]; then
      at=$((at + 1)) begun=1
      current+=\${line:at:1}
    elif [[ $character == "$quote" ]]; then
      quote=
    elif [[ -z $quote && $character == [\\"\\'] ]]; then
      quote=$character begun=1
    elif [[ -z $quote && $character == [[:space:]] ]]; then
      [[ -n $begun ]] && typed+=("$current")
      current= begun=
    else
      current+=$character begun=1
    fi
  done
}

_study_deps() {
  local typed current quote subcommand slot ended where kind= choices=() choice
  COMPREPLY=()
  _study_deps_split
  _study_deps_read "\${typed[@]:1}"
  if [[ -z $ended && $slot != -* && $current == --*=* ]]; then
    slot=\${current%%=*} current=\${current#*=}
  fi
  if [[ -z $ended && $slot != -* && $current == -* ]]; then
    case $subcommand in
${grammar.ownFlags.map(([command, flags]) => `      ${command}) choices=(${list(flags)}) ;;`).join("\n")}
    esac
    choices+=(${list(grammar.globalFlags)})
  else
    _study_deps_place "$subcommand" "$slot"
    [[ $subcommand == - && $slot == first ]] && choices+=(${list(grammar.commands)})
  fi
  case $kind in
    dir) compopt -o dirnames 2>/dev/null ;;
    file) compopt -o default 2>/dev/null ;;
    ?*)
      while IFS= read -r choice; do
        choices+=("$choice")
      done < <("\${typed[0]/#\\~/$HOME}" completions --names "$kind" "\${where[@]}" -- "$current" 2>/dev/null)
      ;;
  esac

  # Bash replaces only $2, the end of the word. Names never pass through compgen, which would expand them.
  local replaced=\${2//\\\\/}
  local kept=\${current%"$replaced"}
  for choice in "\${choices[@]}"; do
    [[ $choice == "$current"* ]] || continue
    choice=\${choice#"$kept"}
    if [[ -n $quote ]]; then
      [[ $choice == *[\\"\\'\\$\\\`\\\\\\!]* ]] && continue
    elif [[ -n $choice ]]; then
      printf -v choice %q "$choice"
    fi
    COMPREPLY+=("$choice")
  done
}

complete -F _study_deps study-deps`;
}
