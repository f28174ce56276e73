import { statSync } from "node:fs";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { findClone } from "./clones.ts";
import { readReleases, type Release } from "./releases.ts";
import { disagreement, summary, tables } from "./report.ts";
import { type Outcome, runReleases } from "./run.ts";
import { print } from "./support.js";

const USAGE = `Usage: deno task accuracy <folder of clones> [<name part>...]

Adds each release of tools/accuracy/releases.tsv, and compares the commit and
the folder with its label. The clones are full ones, bare or not, as <name>,
<owner>/<name> or <owner>+<name>/repo. Name parts choose the releases whose
repository, spec or kind has one of them. Markdown goes to stdout. The status
is 1 if a clone is absent, and 2 if the run could not be made.`;

function choose(parts: readonly string[]): Release[] {
  const has = (part: string) => ({ repository, spec, kind }: Release) =>
    `${repository} ${spec} ${kind}`.toLowerCase().includes(part.toLowerCase());
  const releases = readReleases();
  const unknown = parts.find((part) => !releases.some(has(part)));
  if (unknown) throw new Error(`no repository, spec or kind has "${unknown}"`);
  return releases.filter((release) => !parts.length || parts.some((part) => has(part)(release)));
}

async function run(folder: string, chosen: readonly Release[]): Promise<number> {
  const outcomes: Outcome[] = [], absent: string[] = [];
  for (const [repository, releases] of Map.groupBy(chosen, (release) => release.repository)) {
    const clone = findClone(folder, repository, releases);
    if ("problem" in clone) {
      const target = `${repository.replace("/", "+")}/repo`;
      absent.push(`    git clone --bare https://github.com/${repository} ${target}  # ${clone.problem}`);
      continue;
    }
    console.error(`accuracy: ${repository}`);
    for await (const outcome of runReleases(clone.gitDir, releases)) outcomes.push(outcome);
  }
  const disagreements = outcomes.filter(({ verdict }) => verdict !== "right").map(disagreement);
  if (disagreements.length) print(disagreements.join("\n"));
  if (outcomes.length) print(...tables(outcomes), summary(outcomes));
  if (!absent.length) return 0;
  const leftOut = `${chosen.length - outcomes.length} of ${chosen.length} releases were left out`;
  print(`${leftOut}. To get their clones, remove any unfit one and run this in ${folder}:`, absent.join("\n"));
  return 1;
}

try {
  const options = { help: { type: "boolean", short: "h" } } as const;
  const { values, positionals: [given, ...parts] } = parseArgs({ args: Deno.args, options, allowPositionals: true });
  if (values.help) {
    console.log(USAGE);
    Deno.exit(0);
  }
  if (!given) throw new Error("name a folder of clones; an empty one lists the clones to get");
  // `deno task` runs in the project's root, and keeps the user's folder in INIT_CWD.
  const folder = resolve(Deno.env.get("INIT_CWD") ?? ".", given);
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) throw new Error(`${folder} is not a folder`);
  Deno.exit(await run(folder, choose(parts)));
} catch (error) {
  console.error(`error: ${error instanceof Error ? error.message : error}\n\nhint: see \`deno task accuracy --help\``);
  Deno.exit(2);
}
