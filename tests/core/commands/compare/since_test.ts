import assert from "node:assert/strict";
import { diffSince } from "../../../../core/commands/compare/since.ts";
import { UsageError } from "../../../../core/util/errors.ts";
import { writeFiles } from "../../../support/folder.ts";
import { Upstream } from "../../../support/git.ts";
import { World } from "../../../support/world.ts";

const since = async (w, ref, options = {}) => diffSince(await w.session(options), ref, options);
const summary = ({ changes }) => changes.map(({ name, change, from, to }) => `${name} ${change} ${from} ${to}`);

function lockFiles(direct, indirect = {}, folder = "") {
  const manifest = { name: "app", dependencies: Object.fromEntries(Object.keys(direct).map((name) => [name, "*"])) };
  const needs = Object.fromEntries(Object.keys(indirect).map((name) => [name, "*"]));
  const entries = Object.entries({ ...direct, ...indirect })
    .map(([name, version]) => [`node_modules/${name}`, { version, dependencies: name in direct ? needs : {} }]);
  const lock = { lockfileVersion: 3, packages: { "": manifest, ...Object.fromEntries(entries) } };
  return { [`${folder}package.json`]: manifest, [`${folder}package-lock.json`]: lock };
}

Deno.test("since tells what was added, removed and changed, from a subfolder, and touches nothing", async () => {
  await using w = new World();
  w.library("fern", "1.0.0", "2.0.0");
  w.library("spore", "1.0.0", "1.1.0");
  const project = new Upstream(w.project, "");
  const before = { fern: "1.0.0", gone: "1.0.0", lost: "1.0.0", still: "1.0.0" };
  const commit = project.commit(lockFiles(before, { spore: "1.1.0" }, "web/"));
  const after = { fern: "2.0.0", fresh: "3.0.0", lost: "2.0.0", still: "1.0.0" };
  writeFiles(w.project, { ...lockFiles(after, { spore: "1.0.0" }, "web/"), "web/new/file": "" });
  const state =
    () => [Deno.readFileSync(`${w.project}/.git/index`), project.git("--no-optional-locks", "status", "-s")];
  const untouched = state();

  const report = await since(w, "HEAD", { cwd: `${w.project}/web/new` });
  assert.deepEqual(summary(report), [
    "fern changed 1.0.0 2.0.0",
    "fresh added null 3.0.0",
    "gone removed 1.0.0 null",
    "lost changed 1.0.0 2.0.0",
    "spore changed 1.1.0 1.0.0",
  ]);
  const [fern, , , lost, spore] = report.changes;
  assert.deepEqual([report.since, report.complete, fern.diff.additions, fern.direct], [commit, true, 2, true]);
  assert.deepEqual([spore.diff.files.length, spore.direct, lost.diff], [2, false, null]);
  assert.match(lost.error, /has no lost/);
  assert.deepEqual(state(), untouched);
  assert.deepEqual(summary(await since(w, "HEAD", { cwd: `${w.project}/web`, filters: ["g*"] })), [
    "gone removed 1.0.0 null",
  ]);
});

Deno.test("a lock that cannot be read makes the report incomplete, and invents no change", async () => {
  await using w = new World();
  const project = new Upstream(w.project, "");
  project.commit({ ...lockFiles({ fern: "1.0.0" }), "package-lock.json": "{ broken" });
  writeFiles(w.project, lockFiles({ fern: "1.0.0" }, { spore: "1.0.0" }));
  const report = await since(w, "trunk");
  assert.deepEqual([summary(report), report.complete], [[], false]);
  assert.match(report.warnings[0], /^at \w{7}, package-lock\.json/);
});

Deno.test("before the project began, everything is added", async () => {
  await using w = new World();
  const project = new Upstream(w.project, "");
  project.commit({ "README.md": "" });
  project.commit(lockFiles({ fern: "1.0.0" }));
  assert.deepEqual(summary(await since(w, "HEAD~1")), ["fern added null 1.0.0"]);
  assert.deepEqual(summary(await since(w, "HEAD")), []);
});

Deno.test("a bad ref, or no checkout, is a clear error", async () => {
  await using w = new World();
  await assert.rejects(since(w, "HEAD"), /not in a git checkout/);
  new Upstream(w.project, "").commit(lockFiles({}));
  for (const ref of ["nope", "", "--all", "HEAD..HEAD", "HEAD:package.json", "HEAD~9", "^HEAD", "f".repeat(40)]) {
    await assert.rejects(
      since(w, ref),
      (error) => error instanceof UsageError && /names no commit/.test(error.message),
    );
  }
});

Deno.test("a path that leaves the packages is wrong usage, not each package's failure", async () => {
  await using w = new World();
  const { code, stderr } = await w.run(["diff", "--since", "HEAD", "--", "../x"]);
  assert.equal(code, 2);
  assert.match(stderr, /not a path inside the package/);
});
