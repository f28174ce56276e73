import assert from "node:assert/strict";
import { stampedCommit, stampedTime } from "../../../../core/pipeline/match/computed_version.ts";
import { World } from "../../../support/world.ts";
import { finder, importHistory } from "./_cases.ts";

for (
  const [version, commit, time] of [
    ["2.32.0.20241016", undefined, "2024-10-16T12:00:00Z"],
    ["1.0.dev202410160230", undefined, "2024-10-16T02:30:00Z"],
    ["19.0.0-rc-66855b96-20241106", "66855b96", "2024-11-06T12:00:00Z"],
    ["1.2.dev4+g1234567", "1234567", undefined],
    ["1.0.30001264", undefined, undefined],
    ["20241016", undefined, undefined],
  ]
) {
  Deno.test(`the stamp in ${version}`, () =>
    assert.deepEqual([stampedCommit(version), stampedTime(version)], [commit, time]));
}

Deno.test("a stamped version leads to its commit, or to the folder's last change by its date", async () => {
  await using w = new World();
  const repo = w.upstream("acme/lark");
  const commits = await importHistory(repo, [
    ["stubs/wren/a.pyi", "1", "2024-10-14T09:00Z"],
    ["stubs/wren/a.pyi", "2", "2024-10-16T02:00Z"],
    ["stubs/kite/a.pyi", "1", "2024-10-16T03:00Z"],
    ["stubs/wren/a.pyi", "3", "2024-10-16T18:00Z"],
  ]);
  const find = await finder(w, repo, "pypi", "lark-wren");
  for (const [version, commit] of [["2.0.20241016", commits[1]], [`2.0+g${commits[2].slice(0, 8)}`, commits[2]]]) {
    const got = await find(version);
    assert.deepEqual([got.commit, got.label, got.directory], [commit, "inferred", "stubs/wren"]);
  }
  await assert.rejects(find("2.0.20240101"), /no commit found/);
  await assert.rejects((await finder(w, repo, "pypi", "lark-owl"))("2.0.20241016"), /no commit found/);
});
