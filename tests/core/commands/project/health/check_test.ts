import assert from "node:assert/strict";
import { join } from "node:path";
import { checkProject } from "../../../../../core/commands/project/health/check.ts";
import { writeFiles } from "../../../../support/folder.ts";
import { git } from "../../../../support/git.ts";
import { World } from "../../../../support/world.ts";

async function found(w, options = {}, cwd = w.project) {
  const { findings } = await checkProject(await w.session({ cwd }), options);
  return findings.map(({ severity, code, file }) => `${severity} ${code} ${file}`);
}

Deno.test("a lockfile counts as ignored only if git has a rule for it and does not track it", async () => {
  await using w = new World();
  w.depend({ fern: "1.0.0" });
  writeFiles(w.project, { ".gitignore": "*-lock.json\n" });
  assert.deepEqual(await found(w), []);
  git(w.project, "init", "-q");
  const { findings: [{ severity, code, message, fix }] } = await checkProject(await w.session());
  assert.deepEqual([severity, code, fix], ["error", "ignored-lock", "git add --force -- package-lock.json"]);
  assert.match(message, /`\*-lock.json` in .gitignore:1/);
  assert.equal(git(w.project, "ls-files"), "");

  writeFiles(w.project, { ".gitignore": "*-lock.json\n!package-lock.json\n" });
  assert.deepEqual(await found(w), []);
  writeFiles(w.project, { ".gitignore": "*-lock.json\n" });
  git(w.project, ...fix.split(" ").slice(1));
  assert.deepEqual(await found(w), []);
});

Deno.test("a project that is ignored as a whole has no ignored lockfile", async () => {
  await using w = new World();
  git(w.project, "init", "-q");
  writeFiles(w.project, { ".gitignore": "scratch/\n" });
  w.depend({ fern: "1.0.0" }, {}, join(w.project, "scratch"));
  assert.deepEqual(await found(w, {}, join(w.project, "scratch")), []);
});

Deno.test("errors come first, and `allow` and `deny` change a code's severity", async () => {
  await using w = new World();
  writeFiles(w.project, { "package.json": { dependencies: { fern: "*" } } });
  assert.deepEqual(await found(w), ["error no-lock package.json", "note unpinned package.json"]);
  assert.deepEqual(await found(w, { allow: ["no-lock"], deny: ["unpinned"] }), [
    "error unpinned package.json",
    "note no-lock package.json",
  ]);
  await assert.rejects(found(w, { allow: ["nolock"] }), /no finding called `nolock`/);
});

Deno.test("check exits with 1 on errors, and not on notes", async () => {
  await using w = new World();
  writeFiles(w.project, { "package.json": { dependencies: { fern: "*" } } });
  const [strict, lenient] = await Promise.all([w.run(["check"]), w.run(["check", "--allow", "no-lock", "--json"])]);
  assert.equal(strict.code, 1);
  assert.match(strict.stdout, /package.json: error \[no-lock\]\n.*\n {2}fix: npm install/);
  assert.deepEqual([lenient.code, lenient.json.errors, lenient.json.notes], [0, 0, 2]);
  assert.deepEqual(w.forge.requests, []);
});
