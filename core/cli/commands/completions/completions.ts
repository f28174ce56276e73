import { basename } from "node:path";
import type { Session } from "../../../context/mod.ts";
import { formatSpec, SEVERITIES, splitSpec } from "../../../model/mod.ts";
import { CATEGORIES, type DependencyRow, scanProject } from "../../../pipeline/mod.ts";
import { readStore } from "../../../store/mod.ts";
import { byText, escapeControls, UsageError } from "../../../util/mod.ts";
import type { Invocation } from "../../command.ts";
import { GLOBAL_FLAGS } from "../../specs/flags.ts";
import { COMMANDS, DEFAULT_COMMAND } from "../../specs/mod.ts";
import { print, printJson } from "../../terminal/output.ts";
import { bashScript } from "./bash.ts";
import { fishScript } from "./fish.ts";
import { buildGrammar, type Grammar, NAME_KINDS, type NameKind } from "./grammar.ts";
import { zshScript } from "./zsh.ts";

const SCRIPTS = new Map<string, (grammar: Grammar) => string>([
  ["bash", bashScript],
  ["zsh", zshScript],
  ["fish", fishScript],
]);

export async function runCompletions(invocation: Invocation): Promise<number> {
  const { args: [shell], flags } = invocation;
  if (flags.has("names")) return await printNames(invocation);
  const script = SCRIPTS.get(shell)?.(buildGrammar(COMMANDS, DEFAULT_COMMAND, GLOBAL_FLAGS));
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
  const names = await listCompletions(session, kind, typed);
  if (flags.has("json")) printJson({ names });
  else if (names.length) print(names.join("\n"));
  return 0;
}

const LISTERS: Record<NameKind, (session: Session, typed: string) => string[] | Promise<string[]>> = {
  dependencies: listDependencies,
  worktrees: listWorktrees,
  languages: listLanguages,
  refs: listRefs,
  codes: listFindingCodes,
};

/** The names that start with what was typed. It makes no request and writes nothing. */
export async function listCompletions(session: Session, kind: NameKind, typed: string): Promise<string[]> {
  const names = new Set(await LISTERS[kind](session, typed));
  // The shell reads one name a line, and must not take a name for a flag or a home folder.
  return [...names].filter((name) => name.startsWith(typed) && escapeControls(name) === name && !/^[-~]/.test(name))
    .sort(byText);
}

/** Indirect dependencies are many, so they are offered only when no direct one matches. */
async function listDependencies(session: Session, typed: string): Promise<string[]> {
  const { ecosystem, version } = splitSpec(typed, (id) => session.plugins.ecosystems.has(id));
  // A package with one of these names needs its ecosystem in front.
  const reserved = new Set(["all", "help", ...CATEGORIES, ...COMMANDS.map(({ name }) => name)]);
  const toSpec = (row: DependencyRow): string =>
    formatSpec({
      ecosystem: ecosystem || reserved.has(row.name) || /^[-~]/.test(row.name) ? row.ecosystem : undefined,
      name: row.name,
      version: version === undefined ? undefined : row.version,
    });
  const scanMatching = async (graph: boolean): Promise<string[]> =>
    (await scanProject(session, { graph })).rows.map(toSpec).filter((name) => name.startsWith(typed));
  const direct = await scanMatching(false);
  return direct.length ? direct : scanMatching(true);
}

function listWorktrees({ root }: Session): string[] {
  return readStore(root).entries.map(({ folder }) => basename(folder));
}

function listLanguages({ plugins, config }: Session): string[] {
  return [...[...plugins.ecosystems.values()].map(({ language }) => language), ...config.languages.values()];
}

async function listRefs({ git, cwd }: Session): Promise<string[]> {
  const listing = ["for-each-ref", "--format=%(refname:short)", "refs/heads", "refs/remotes", "refs/tags"];
  const { code, stdout } = await git.attempt(listing, { cwd });
  return code === 0 ? ["HEAD", ...new TextDecoder().decode(stdout).split("\n").filter(Boolean)] : [];
}

/** The codes of `check`. One argument may list several, with commas. */
function listFindingCodes(_: Session, typed: string): string[] {
  const earlier = typed.split(",").slice(0, -1);
  return Object.keys(SEVERITIES).filter((code) => !earlier.includes(code)).map((code) => [...earlier, code].join(","));
}
