import assert from "node:assert/strict";
import { join } from "node:path";
import { exists } from "../../../support/folder.ts";
import { git } from "../../../support/git.ts";
import { npmPackage, World } from "../../../support/world.ts";

export const lark = (version, folder = "") => npmPackage("lark", version, folder);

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
