import assert from "node:assert/strict";
import { filesFrom } from "../../../../core/io/files/files.ts";
import { FindingCollector } from "../../../../core/pipeline/scan/facts.ts";
import { treeOf } from "../../../support/plugin.ts";

const FILES = { "moss.json": '{\n"needs": {\n"fern": "1"}}', "moss.toml": '[needs]\nfern = "1"' };

function collect(...reports) {
  const collector = new FindingCollector();
  for (const report of reports) collector.report({ file: "moss.json", ...report });
  return collector.finish(filesFrom(treeOf(FILES)));
}

const name = "fern";
const outOfStep = (...mismatches) => ({ code: "out-of-step", mismatches });

for (
  const [fact, message, fix = "moss lock"] of [
    [{ code: "no-lock" }, "has no lockfile, so its versions are not settled"],
    [{ code: "no-lock", owner: "app", lockfile: "m.lock" }, "app has no m.lock, so its versions are not settled"],
    [{ ...outOfStep("a", "a", "b", "c", "d"), manifest: "m" }, "is out of step with m: a; b; c; and 1 more"],
    [outOfStep({ kind: "missing", name }), "is out of step: fern is not locked"],
    [outOfStep({ kind: "missing", name, manifest: "m" }), "is out of step: fern is not locked, but m asks for it"],
    [outOfStep({ kind: "extra", name }), "is out of step: fern is locked but no longer declared"],
    [
      outOfStep({ kind: "version", name, locked: "1.0", wanted: "^2", manifest: "m" }),
      "is out of step: fern is locked at 1.0, but m asks for ^2",
    ],
    [
      outOfStep({ kind: "source", name, wanted: "a git repository" }),
      "is out of step: fern is locked from another source, but the manifest asks for a git repository",
    ],
    [
      outOfStep({ kind: "changed", name, locked: "1.0", wanted: "^1" }),
      "is out of step: fern has changed to ^1 in the manifest since 1.0 was locked",
    ],
    [
      { code: "rival-locks", file: "a", used: "a", ignored: ["b", "c d"] },
      "is the lockfile that was read, but the project also has b and c d",
      "keep only the lockfile in use: git rm b 'c d'",
    ],
    [
      { code: "rival-locks", file: "b", used: "a", ignored: ["b"] },
      "was not read, because the project also has a",
      "keep only the lockfile in use: git rm b",
    ],
    [
      { code: "newer-format", format: 9, newestKnown: 4 },
      "has format 9, which is newer than 4, so it may be misread",
      "update study-deps",
    ],
    [
      { code: "newer-format", feature: "a new section" },
      "has a new section, which study-deps does not know, so it may be misread",
      "update study-deps",
    ],
    [{ code: "unpinned", name, fix: "moss add fern" }, "fern is not pinned: it may be any version", "moss add fern"],
    [{ code: "unpinned", name, range: ">1" }, "fern is not pinned: `>1` can resolve to different code over time"],
    [
      { code: "moving-branch", name, branch: "main" },
      "fern follows the branch main",
      "name a tag or a commit, then run `moss lock`",
    ],
    [{ code: "moving-branch", name, command: undefined }, "fern follows the default branch", "name a tag or a commit"],
    [
      { code: "override", name, effect: "replaced", to: "the folder f", setting: "[patch]", note: "nothing uses it" },
      "fern is replaced by the folder f in [patch]; nothing uses it",
      "once it is not needed, remove the entry, then run `moss lock`",
    ],
    [{ code: "unresolved", name, computed: "source" }, "the source of fern is computed, so it could not be read"],
  ]
) {
  Deno.test(`fact: ${message}`, async () => {
    const expected = { code: fact.code, file: fact.file ?? "moss.json", message, fix };
    assert.deepEqual(await collect({ command: "moss lock", ...fact }), [expected]);
  });
}

Deno.test("a lockfile with no mismatch gives no finding", async () => assert.deepEqual(await collect(outOfStep()), []));

Deno.test("keys become a line, in a fact and in a finding", async () => {
  const keys = ["needs", "fern"];
  const findings = await collect(
    { code: "unpinned", name, keys },
    { code: "unresolved", file: "moss.toml", message: "is odd", keys },
    { code: "unpinned", name, keys, line: 9 },
  );
  assert.deepEqual(findings.map(({ line }) => line), [3, 2, 9]);
  assert.deepEqual(findings[1], { code: "unresolved", file: "moss.toml", message: "is odd", line: 2 });
});

for (
  const [format, text] of [
    ["TOML", '# needs: fern\n[needs]\nfern = "1"'],
    ["TOML with dotted keys", '\nneeds.ash = "https://ash.test"\nneeds.fern = "1"'],
    ["JSON", '// a = b\n{ "needs": {\n"fern": "=1" } }'],
    ["YAML", "moss: =1\nneeds:\n  fern: 1"],
  ]
) {
  Deno.test(`keys become a line in ${format}, in a file whose name has no ending`, async () => {
    const collector = new FindingCollector();
    collector.report({ code: "unpinned", file: "config", name, keys: ["needs", "fern"] });
    assert.equal((await collector.finish(treeOf({ config: text })))[0].line, 3);
  });
}

Deno.test("a finding that is neither worded nor a fact is the plugin's error", () => {
  assert.throws(() => collect({ code: "unreadable" }), /no `message`/);
});
