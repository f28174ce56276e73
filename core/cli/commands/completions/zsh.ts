import { sharedFunctions, singleQuote } from "./bourne.ts";
import type { DescribedWord, Grammar } from "./grammar.ts";

/** The script for zsh. It works when sourced, and as the file `_study-deps` in a folder of `fpath`. */
export function zshScript(grammar: Grammar): string {
  const list = (words: readonly DescribedWord[], indent: string): string =>
    `(\n${words.map(([word, help]) => `${indent}  ${singleQuote(`${word}:${help}`)}\n`).join("")}${indent})`;
  return `#compdef study-deps
# Completions of study-deps for zsh. Load them with: eval "$(study-deps completions zsh)"

${sharedFunctions(grammar)}

_study_deps() {
  local subcommand slot ended kind expl before=$compstate[nmatches]
  local -a where choices described
  _study_deps_read "\${(@Q)words[2,CURRENT-1]}"
  if [[ -z $ended && $slot != -* && $PREFIX == --*=* ]]; then
    slot=\${PREFIX%%=*}
    compset -P 1 '*='
  fi
  if [[ -z $ended && $slot != -* && $PREFIX == -* ]]; then
    case $subcommand in
${grammar.ownFlags.map(([command, flags]) => `      ${command}) described=${list(flags, "      ")} ;;`).join("\n")}
    esac
    described+=${list(grammar.globalFlags, "    ")}
    _describe -t options flag described
    return
  fi

  if [[ $subcommand == - && $slot == first ]]; then
    described=${list(grammar.commands, "    ")}
    _describe -t commands command described
  fi
  _study_deps_place "$subcommand" "$slot"
  case $kind in
    dir) _files -/ ;;
    file) _files ;;
    ?*)
      local program=\${\${(Q)words[1]}/#\\~/$HOME}
      choices+=(\${(f)"$("$program" completions --names "$kind" "\${where[@]}" -- "\${(Q)PREFIX}" 2>/dev/null)"})
      ;;
  esac
  _wanted values expl "\${kind:-value}" compadd -a choices
  (( compstate[nmatches] > before ))
}

if [[ $funcstack[1] == _study-deps ]]; then
  _study_deps "$@"
else
  (( $+functions[compdef] )) || { autoload -Uz compinit && compinit -i }
  compdef _study_deps study-deps
fi`;
}
