import assert from "node:assert/strict";
import { join } from "node:path";
import { Clones } from "../../../../core/pipeline/fetch/clones.ts";
import { matchRelease } from "../../../../core/pipeline/match/match.ts";
import { exists } from "../../../support/folder.ts";
import { BARE_ENV, git } from "../../../support/git.ts";
import { npmPackage, World } from "../../../support/world.ts";

export const lark = (version, folder = "") => npmPackage("lark", version, folder);

/** Finds versions in one repository, given what their metadata says. */
export async function finder(w, repo, id, name, overrides) {
  const session = await w.session();
  const clones = new Clones(session);
  const repository = { url: repo.url, id: "github.com/acme/lark", owner: "acme", name: "lark" };
  const ecosystem = { ...session.plugins.ecosystems.get(id), ...overrides };
  return (version, origin = {}) =>
    clones.use(repository, { parent: `${w.study}/any`, depth: "history" }, async (clone) => {
      const refs = await clone.listRefs();
      await clone.moveIntoPlace();
      return matchRelease(session, { ecosystem, name, version, repository, origin }, refs, { clone });
    });
}

/** Gives the repository a commit for each `[path, text, date]`, quickly. */
export async function importHistory(repo, changes) {
  const script = changes.map(([path, text, date], index) =>
    `commit refs/heads/trunk\ncommitter t <t@example.test> ${date ? Date.parse(date) / 1000 : index + 1} +0000\n` +
    `data 0\nM 644 inline ${path}\ndata ${text.length}\n${text}\n`
  );
  const args = ["-C", repo.folder, "fast-import", "--quiet"];
  const child = new Deno.Command("git", { args, env: BARE_ENV, clearEnv: true, stdin: "piped" }).spawn();
  await new Blob(script).stream().pipeTo(child.stdin);
  assert((await child.status).success);
  return repo.git("rev-list", "--reverse", "trunk").split("\n");
}

/** Runs `check` as a test step for each clone depth. It gets the options of `add`, with a study folder of its own. */
export async function atBothDepths(t, w, check) {
  for (const depth of ["shallow", "history"]) await t.step(depth, () => check({ depth, root: join(w.base, depth) }));
}

/** A case builds a repository and returns the expected result for `lark@2.1.0`, and any `fields` for the registry. */
export function testCases(group, cases, repository = "lark") {
  for (const [name, build] of Object.entries(cases)) {
    Deno.test(`${group}: ${name}`, async (t) => {
      await using w = new World();
      const repo = w.upstream(`acme/${repository}`);
      const want = build(repo);
      w.publish("lark", "2.1.0", repo.url, want.fields);
      await atBothDepths(t, w, async (options) => {
        const [got] = await w.add("lark@2.1.0", options);
        const worktree = join(options.root, `typescript/${repository}-2.1.0`);
        if (want.error) {
          assert.match(got.error, want.error);
          return assert(!exists(worktree));
        }
        assert.deepEqual([got.error, got.match, got.path], [null, want.match, join(worktree, want.directory ?? "")]);
        assert.equal(git(worktree, "rev-parse", "HEAD"), want.commit);
        if (want.rung) assert.equal(got.evidence.rung, want.rung);
        if (want.refused) assert.match(got.refused.map(({ reason }) => reason).join(), want.refused);
        assert.match(got.warnings.join(), want.warning ?? /^$/);
        const [again] = await w.add("lark@2.1.0", { ...options, offline: true });
        assert.deepEqual([again.match, again.warnings, again.evidence], [got.match, got.warnings, got.evidence]);
      });
    });
  }
}
