import assert from "node:assert/strict";
import { join } from "node:path";
import { exists, namesIn, tempFolder, writeFiles } from "../../tests/support/folder.ts";
import { git } from "../../tests/support/git.ts";
import { World } from "../../tests/support/world.ts";
import { fullClones, opensrcCommands } from "./baselines.ts";
import { copyClones } from "./clones.ts";
import { generateRepositories } from "./generated.ts";
import { LINK, ShapedWorld } from "./link.ts";
import { JAVASCRIPT } from "./locks/javascript.ts";
import { freshRoot, median, timed } from "./measure.ts";
import { packageGraph } from "./packages.ts";
import { publish, specOf } from "./registries.ts";
import { mark, megabytes, note, number, print, seconds, table } from "./report.ts";

const WARM_RUNS = 15;
const LARGE_PROJECT = 20_000;

/** Prints the comparison, and returns whether every limit is met. */
export async function compare(clones, filters) {
  using served = tempFolder();
  if (!clones) note("compare: generating repositories");
  const repositories = clones ? copyClones(clones, filters, served.path) : await generateRepositories(served.path);
  // This comes first, so that Deno's cache is filled before anything is timed.
  note("compare: counting requests and processes");
  const counts = await countWork(repositories);
  note("compare: timing");
  const ratios = [...await coldRatios(repositories), ...await warmRatios(repositories[0])];

  const isMet = ({ ours, theirs, limit }) => ours / theirs <= limit;
  const rows = ratios.map((row) => {
    const { title, ours, theirs, limit, show } = row;
    return [title, show(ours), show(theirs), (ours / theirs).toFixed(2), limit.toFixed(2), mark(isMet(row))];
  });
  print(
    "## Comparison",
    `${repositories.length} ${clones ? "cloned" : "generated"} repositories, over a loopback link of ` +
      `${LINK.megabits} Mbit/s and ${LINK.roundTripMs} ms. A full clone is followed by a worktree.\n` +
      "opensrc is measured by its git commands, not its binary. study-deps runs in parallel;\n" +
      "both baselines take one repository at a time, and ask no registry.",
    table(["Measure", "study-deps", "Baseline", "Ratio", "Limit", "Result"], rows),
    "Each package alone, as requests / git processes started (with those that git starts itself):",
    table(["Package", "Commits", "Pack", "Tag, then second tag", "`add`", "`path`", "Second `path`"], counts),
  );
  return ratios.every(isMet);
}

/** Runs `add` or `path` for one release of each repository, and checks that each is at its tag's commit. */
async function fetchReleases(world, command, repositories, which, root, env = {}) {
  const specs = repositories.map((repository) => specOf(repository, which));
  const args = [command, ...specs, "--json", ...root, ...command === "add" ? ["--yes"] : []];
  const { results } = JSON.parse((await timed(world, args, { env })).stdout);
  assert.equal(results.length, specs.length, `${command} gave ${results.length} results for ${specs.length} specs`);
  for (const [index, { status, commit, path }] of results.entries()) {
    const release = repositories[index].releases[which];
    const isRight = status === "created" && commit === release.commit && exists(path);
    assert.ok(isRight, `${command} ${specs[index]} gave ${commit} (${status}), not the tag ${release.tag}`);
  }
}

async function coldRatios(repositories) {
  await using world = new ShapedWorld();
  await publish(world, repositories);
  const ours = (command, which, root) => world.cost(() => fetchReleases(world, command, repositories, which, root));
  const opensrc = (which) => world.cost(() => opensrcCommands(world, repositories, which));
  const add = [await ours("add", 0, freshRoot(world)), await world.cost(() => fullClones(world, repositories))];
  const root = freshRoot(world);
  const first = [await ours("path", 0, root), await opensrc(0)];
  const second = [await ours("path", 1, root), await opensrc(1)];
  const time = ([ours, theirs]) => ({ ours: ours.ms, theirs: theirs.ms, show: seconds });
  const bytes = ([ours, theirs]) => ({ ours: ours.bytes, theirs: theirs.bytes, show: megabytes });
  return [
    { title: "`add` against a full clone, time", ...time(add), limit: 0.33 },
    { title: "`add` against a full clone, bytes", ...bytes(add), limit: 0.35 },
    { title: "`path` against opensrc, time", ...time(first), limit: 0.7 },
    { title: "`path` of a second version against opensrc, bytes", ...bytes(second), limit: 0.15 },
  ];
}

async function warmRatios(repository) {
  await using world = new World();
  await publish(world, [repository]);
  const graph = packageGraph(LARGE_PROJECT);
  const { name, version } = graph.direct[0];
  const large = join(world.base, "large");
  world.library(name, version);
  writeFiles(large, JAVASCRIPT[0].files(graph));
  return [
    { title: "Warm `path` against an empty Deno program", ...await warm(world, specOf(repository, 0), world.project) },
    { title: `The same by bare name, among ${number(LARGE_PROJECT)} packages`, ...await warm(world, name, large) },
  ];
}

/** Medians of alternating runs, so that other load on the machine affects both sides alike. */
async function warm(world, spec, cwd) {
  writeFiles(world.base, { "empty.ts": "" });
  const empty = () => timed(world, ["run", "-A", "empty.ts"], { command: [Deno.execPath()], cwd: world.base });
  const first = await timed(world, ["path", spec], { cwd });
  assert.ok(exists(first.stdout.trim()), `path ${spec} printed no folder`);
  world.forge.reset();
  const [ours, theirs] = [[], []];
  for (let run = 0; run < WARM_RUNS; run++) {
    const { ms, stdout } = await timed(world, ["path", spec], { cwd });
    assert.equal(stdout, first.stdout);
    ours.push(ms);
    theirs.push((await empty()).ms);
  }
  assert.deepEqual(world.forge.paths, [], "a warm path makes no request");
  return { ours: median(ours), theirs: median(theirs), show: (ms) => `${ms.toFixed(0)} ms`, limit: 1.6 };
}

/** Tracing slows git down, so these runs are separate from the timed ones. */
async function countWork(repositories) {
  await using world = new World();
  await publish(world, repositories);
  const trace = join(world.base, "trace");
  const count = async (command, repository, which, root) => {
    Deno.writeTextFileSync(trace, "");
    world.forge.reset();
    await fetchReleases(world, command, [repository], which, root, { GIT_TRACE2_EVENT: trace });
    // The session id of a process that git starts is its parent's id, a slash, and its own.
    const ids = [...Deno.readTextFileSync(trace).matchAll(/"event":"start","sid":"([^"]+)"/g)].map(([, id]) => id);
    return `${world.forge.requests.length} / ${ids.filter((id) => !id.includes("/")).length} (${ids.length})`;
  };
  const rows = [];
  for (const repository of repositories) {
    const { ecosystem, name, gitDir, releases } = repository;
    const packs = join(gitDir, "objects", "pack");
    const root = freshRoot(world);
    rows.push([
      `${ecosystem}:${name}`,
      number(Number(git(gitDir, "rev-list", "--count", "--all"))),
      megabytes(Deno.statSync(join(packs, namesIn(packs).find((file) => file.endsWith(".pack")))).size),
      releases.map(({ tag }) => tag).join(", "),
      await count("add", repository, 0, freshRoot(world)),
      await count("path", repository, 0, root),
      await count("path", repository, 1, root),
    ]);
  }
  return rows;
}
