import assert from "node:assert/strict";
import { join } from "node:path";
import { exists } from "../../../support/folder.ts";
import { git } from "../../../support/git.ts";
import { npmPackage, World } from "../../../support/world.ts";

export const lark = (version, folder = "") => npmPackage("lark", version, folder);

/** Each case builds a repository, and gives what `lark@2.1.0` should come to. `fields` go in the registry's record. */
export function testCases(group, cases, repository = "lark") {
  for (const [index, [name, build]] of Object.entries(cases).entries()) {
    const depth = index % 2 ? "shallow" : "history";
    Deno.test(`${group} (${depth}): ${name}`, async () => {
      await using w = new World();
      const repo = w.upstream(`acme/${repository}`);
      const want = build(repo);
      w.publish("lark", "2.1.0", repo.url, want.fields);
      const [got] = await w.add("lark@2.1.0", { depth });
      const worktree = join(w.study, `typescript/${want.folder ?? `${repository}-2.1.0`}`);
      if (want.error) {
        assert.match(got.error, want.error);
        return assert(!exists(worktree));
      }
      assert.deepEqual([got.error, got.match, got.path], [null, want.match, join(worktree, want.directory ?? "")]);
      assert.equal(git(worktree, "rev-parse", "HEAD"), want.commit);
      if (want.rung) assert.equal(got.evidence.rung, want.rung);
      if (want.refused) assert.match(got.refused.map(({ reason }) => reason).join(), want.refused);
      assert.match(got.warnings.join(), want.warning ?? /^$/);
      const [again] = await w.add("lark@2.1.0", { depth, offline: true });
      assert.deepEqual([again.match, again.warnings, again.evidence], [got.match, got.warnings, got.evidence]);
    });
  }
}
