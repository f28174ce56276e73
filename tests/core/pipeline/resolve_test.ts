import assert from "node:assert/strict";
import { add, diff, log, path, plan, verify } from "../../../mod.ts";
import { npmPackage, World } from "../../support/world.ts";

/** The release that each command makes of fern 2.0.0. */
const COMMANDS = {
  "the dry run": async (options) => (await plan(["fern@2.0.0"], options)).results[0],
  diff: async (options) => (await diff("fern", { ...options, from: "1.0.0", to: "2.0.0" })).to,
  log: async (options) => (await log("fern", { ...options, from: "1.0.0", to: "2.0.0" })).to,
  verify: async (options) => (await verify("fern@2.0.0", options)).release,
  path: async (options) => (await path(["fern@2.0.0"], options)).results[0],
  add: async (options) => (await add(["fern@2.0.0"], options)).results[0],
};

/** Each sets up a reason for a warning, and may return more options. */
const CASES = {
  "a `--repo` that the metadata disagrees with": [/named with `--repo`; its metadata names .*acme\/fern/, (w, repo) => {
    return { repository: w.forge.host("fork/fern", `${repo.folder}/.git`) };
  }],
  "a tag that moved since the clone was made": [
    /upstream has moved the tag v2.0.0 from \w{7} to \w{7}/,
    async (w, repo) => {
      await w.add("fern@1.0.0");
      repo.commit({ "late.js": "" });
      repo.git("tag", "--force", "v2.0.0");
    },
  ],
  "a repository that a search found": [/names no repository; .*acme\/fern was found by search/, async (w, repo) => {
    await publishBoth(w, undefined);
    w.forge.route("/github/search/repositories", { items: [{ html_url: repo.url }] });
  }],
};

async function publishBoth(w, repository) {
  for (const version of ["1.0.0", "2.0.0"]) {
    w.publish("fern", version, repository, { dist: await w.dist("fern", version, { "index.js": "" }) });
  }
}

for (const [title, [warning, arrange]] of Object.entries(CASES)) {
  Deno.test(`every command warns of ${title}, before and after the release is stored`, async () => {
    await using w = new World();
    const { repo } = w.library("fern", "1.0.0", "2.0.0");
    await publishBoth(w, repo.url);
    const options = w.options(await arrange(w, repo));
    // `path` is the first to store the release, so the commands before it each match it themselves.
    const seen = [];
    for (const [name, run] of [...Object.entries(COMMANDS), ...Object.entries(COMMANDS)]) {
      const { warnings, commit } = await run(options);
      assert.equal(commit, repo.git("rev-parse", "v2.0.0^{commit}"), name);
      assert.match(warnings.join("\n"), warning, name);
      seen.push(warnings);
    }
    for (const warnings of seen) assert.deepEqual(warnings, seen[0]);
  });
}

Deno.test("diff gives an archive the same warnings and evidence as add does", async () => {
  await using w = new World();
  const repo = w.upstream("acme/fern");
  repo.commit(npmPackage("fern", "1.0.0"), "v1.0.0");
  await publishBoth(w, repo.url);
  const { tarball } = await w.dist("fern", "2.0.0", { "index.js": "" });
  w.publish("fern", "2.0.0", repo.url, { dist: { tarball } });
  const [compared, added] = [await COMMANDS.diff(w.options()), await COMMANDS.add(w.options())];
  assert.deepEqual([compared.match, compared.warnings, compared.evidence], ["archive", added.warnings, added.evidence]);
  assert.match(added.warnings.join("\n"), /published archive.*no commit found.*\n.*was not checked/);
});

for (const name of ["add", "diff"]) {
  Deno.test(`${name} ends the progress of an archive's download once`, async () => {
    await using w = new World();
    await publishBoth(w, undefined);
    assert.equal((await COMMANDS[name](w.options())).match, "archive");
    assert.deepEqual(w.events.filter(({ task }) => task === "fern 2.0.0").map(({ type }) => type), ["step", "done"]);
  });
}
