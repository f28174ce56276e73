// The release workflow runs this file with each binary, on Windows too: it uses no shell, links or signals.
import assert from "node:assert/strict";
import { join } from "node:path";
import { VERSION } from "../../core/util/version.ts";
import { exists, writeFiles } from "../support/folder.ts";
import { git } from "../support/git.ts";
import { useWellUsedGit } from "../support/gitconfig.ts";
import { World } from "../support/world.ts";

async function succeed(w, ...args) {
  const result = await w.run(args);
  assert.equal(result.code, 0, result.stderr);
  return result;
}

for (const settings of ["no", "well-used"]) {
  Deno.test(`the shipped command checks out locked releases, finds them again, and removes one, with ${settings} git settings`, async () => {
    await using w = new World();
    if (settings === "well-used") useWellUsedGit(w);
    await runMainJob(w);
  });
}

async function runMainJob(w) {
  const { commits } = w.library("fern", "1.0.0", "1.7.2", "2.0.0");
  w.publish("moss", "0.3.0", undefined, { dist: await w.dist("moss", "0.3.0", { "index.js": "// moss\n" }) });
  w.depend({ fern: "1.7.2" }, { moss: "0.3.0" });
  const languageFolder = join(w.study, "typescript");
  assert.equal((await succeed(w, "--version")).stdout, `study-deps ${VERSION}\n`);

  const old = (await succeed(w, "path", "fern@1.0.0")).stdout.trim();
  assert.deepEqual([old, git(old, "rev-parse", "HEAD")], [join(languageFolder, "fern-1.0.0"), commits["1.0.0"]]);

  const [fern, moss] = (await succeed(w, "all", "--yes", "--json")).json.results;
  assert.deepEqual([fern.match, fern.path], ["verified", join(languageFolder, "fern-1.7.2")]);
  assert.equal(git(fern.path, "log", "--format=%H"), `${commits["1.7.2"]}\n${commits["1.0.0"]}`);
  assert.equal(Deno.readTextFileSync(join(fern.path, "index.js")), "// fern 1.7.2\n");
  assert.deepEqual([moss.match, Deno.readTextFileSync(join(moss.path, "index.js"))], ["archive", "// moss\n"]);

  w.forge.reset();
  assert.equal((await succeed(w, "path", "fern")).stdout.trim(), fern.path);
  await succeed(w, "remove", "fern@1.0.0", "--yes");
  const listed = (await succeed(w, "list", "--json")).json.worktrees.map(({ worktree }) => worktree);
  assert.deepEqual([listed, exists(old), w.forge.paths], [[fern.path, moss.path], false, []]);
}

Deno.test("the shipped command includes the parsers that are loaded lazily, and loads a plugin from outside", async () => {
  await using w = new World();
  const coordinates = (id) => `<groupId>acme</groupId><artifactId>${id}</artifactId><version>4.0.0</version>`;
  writeFiles(w.project, {
    "package.json": { dependencies: { fern: "^1" } },
    "pnpm-lock.yaml":
      "lockfileVersion: '9.0'\nimporters:\n  .:\n    dependencies:\n      fern: {specifier: ^1, version: 1.0.0}\n",
    "Cargo.toml": '[package]\nname = "app"\n[dependencies]\nivy = "=2.0.0"\n',
    "requirements.txt": "oak==3.0.0\n",
    "pom.xml": `<project>${coordinates("app")}<dependencies><dependency>${
      coordinates("elm")
    }</dependency></dependencies></project>`,
  });
  const mark = join(w.base, "loaded");
  writeFiles(w.base, { "plugin.js": `export default () => Deno.writeTextFileSync(${JSON.stringify(mark)}, "");` });
  const { dependencies } = (await succeed(w, "scan", "--json", "--plugin", join(w.base, "plugin.js"))).json;
  assert.deepEqual(
    dependencies.map(({ name, version }) => `${name} ${version}`).sort(),
    ["acme:elm 4.0.0", "fern 1.0.0", "ivy 2.0.0", "oak 3.0.0"],
  );
  assert.ok(exists(mark));
});
