import assert from "node:assert/strict";
import { join } from "node:path";
import { git } from "../../tests/support/git.ts";
import { commit, importRepository, tag } from "./fast_import.ts";
import { freshRoot, metered, timed } from "./measure.ts";

const WORKTREES_PER_CLONE = 10;
/** Releases that stay unfetched, for the first-time runs. */
const SPARE_RELEASES = 5;
const TAGGED_PACKAGES = 100;

const range = (length) => Array.from({ length }, (_, index) => index);
const manifest = (name, version) => JSON.stringify({ name, version });

async function serve(world, name, commands) {
  const gitDir = join(world.base, "upstream", `${name}.git`);
  await importRepository(gitDir, commands);
  git(gitDir, "pack-refs", "--all");
  return world.forge.host(`acme/${name}`, gitDir);
}

function assertRelease(path, name, version) {
  assert.equal(Deno.readTextFileSync(join(path.trim(), "package.json")), manifest(name, version));
}

async function path(world, name, version, ...flags) {
  const run = await metered(world, ["path", `npm:${name}@${version}`, ...flags]);
  assertRelease(run.stdout, name, version);
  return run;
}

export const WORKTREES = {
  title: "worktrees",
  unit: "worktrees",
  sizes: [50, 500],
  async prepare(world, size) {
    const versions = range(WORKTREES_PER_CLONE + SPARE_RELEASES).map((minor) => `1.${minor}.0`);
    const names = range(size / WORKTREES_PER_CLONE).map((index) => `lib${size}n${index}`);
    for (const name of names) {
      const releases = versions.flatMap((version, index) => [
        commit(index + 1, version, [["package.json", manifest(name, version)], ["index.js", `// ${version}\n`]]),
        tag(`v${version}`, index + 1),
      ]);
      const url = await serve(world, name, releases);
      for (const version of versions) world.publish(name, version, url);
    }
    // Outside a repository, a change to any folder above makes `path` look for a project again.
    git(world.project, "init", "-q", "--template=");
    const root = freshRoot(world);
    const spare = versions.splice(WORKTREES_PER_CLONE);
    await timed(world, ["path", ...versions.flatMap((v) => names.map((name) => `npm:${name}@${v}`)), ...root]);
    return { world, root, name: names[0], size, spare };
  },
  cases: {
    async list({ world, root, size, spare }) {
      const run = await metered(world, ["list", "--json", ...root]);
      const sound = JSON.parse(run.stdout).worktrees.filter(({ dirty, prunable }) => !dirty && !prunable);
      assert.equal(sound.length, size + SPARE_RELEASES - spare.length, "worktrees");
      return run;
    },
    async "path, warm"({ world, root, name }) {
      world.forge.reset();
      const run = await path(world, name, "1.0.0", ...root);
      assert.deepEqual(world.forge.paths, [], "a warm path makes no request");
      return run;
    },
    "path, first time": ({ world, root, name, spare }) => path(world, name, spare.pop(), ...root),
  },
};

/** A monorepo in which each commit releases every package, under a tag of its own. */
export const TAGS = {
  title: "tags",
  unit: "tags",
  sizes: [3000, 30_000],
  async prepare(world, size) {
    const names = range(TAGGED_PACKAGES).map((index) => `@mono${size}/part${index}`);
    const versions = range(size / TAGGED_PACKAGES).map((index) => `1.${Math.floor(index / 10)}.${index % 10}`);
    const releases = versions.flatMap((version, index) => [
      commit(index + 1, version, names.map((name, n) => [`packages/part${n}/package.json`, manifest(name, version)])),
      ...names.map((name) => tag(`${name}@${version}`, index + 1)),
    ]);
    const url = await serve(world, `mono${size}`, releases);
    const [name, version, untagged] = [names[42], versions.at(-5), "1.1.99"];
    for (const each of [version, untagged]) world.publish(name, each, url);
    return { world, name, version, untagged };
  },
  cases: {
    path: ({ world, name, version }) => path(world, name, version, ...freshRoot(world)),
    async add({ world, name, version }) {
      const run = await metered(world, ["add", `npm:${name}@${version}`, "--yes", "--json", ...freshRoot(world)]);
      const [{ ref, match, path }] = JSON.parse(run.stdout).results;
      assert.deepEqual([ref, match], [`${name}@${version}`, "verified"]);
      assertRelease(path, name, version);
      return run;
    },
    async "path, no such tag"({ world, name, untagged }) {
      const run = await metered(world, ["path", `npm:${name}@${untagged}`, "--no-archive", ...freshRoot(world)], {
        code: 1,
      });
      assert.ok(run.stderr.includes(`${name}@1.1.9`) && run.stderr.includes("nearest"), run.stderr);
      return run;
    },
  },
};
