import assert from "node:assert/strict";
import { join } from "node:path";
import { writeFiles } from "../../support/folder.ts";
import { World } from "../../support/world.ts";

const configure = (w, text) => writeFiles(w.home, { ".config/study-deps/config.toml": text });

Deno.test("config: options override the environment, which overrides the file", async () => {
  await using w = new World();
  configure(w, '\ufeffroot = "~/filed"\r\njobs = 3\r\ndepth = "full"\r\n');
  const settings = ({ root, jobs, depth }) => [root, jobs, depth];
  assert.deepEqual(settings(await w.session()), [join(w.home, "filed"), 3, "full"]);
  const env = { ...w.env, STUDY_DEPS_ROOT: join(w.base, "env"), STUDY_DEPS_JOBS: "4", STUDY_DEPS_DEPTH: "shallow" };
  assert.deepEqual(settings(await w.session({ env })), [join(w.base, "env"), 4, "shallow"]);
  assert.deepEqual(settings(await w.session({ env, root: w.base, jobs: 5 })), [w.base, 5, "shallow"]);
});

Deno.test("config: language folders", async () => {
  await using w = new World();
  w.library("fern", "1.0.0");
  configure(w, '[languages]\ntypescript = "js"\n');
  assert.equal((await w.add("fern@1.0.0"))[0].path, join(w.study, "js/fern-1.0.0"));
});

Deno.test("config: warns if the release lacks an override's folder", async () => {
  await using w = new World();
  w.library("fern", "1.0.0");
  configure(w, '[overrides.fern]\ndirectory = "js"\n');
  const [{ path, warnings }] = await w.add("fern@1.0.0");
  assert.equal(path, join(w.study, "typescript/fern-1.0.0"));
  assert.match(warnings.join(), /names the folder js, which this release lacks/);
});

for (
  const [text, message, hint] of [
    ['roots = "a"', /unknown key `roots`/, /did you mean `root`/],
    ['jobs = "8"', /`jobs` must be a whole number/, /jobs = 8/],
    ['depth = "deep"', /`depth` must be one of shallow, history, full/, /depth =/],
    ['plugins = "a.ts"', /`plugins` must be a list/, /plugins = \[/],
    ['[languages]\nrust = "../up"', /`languages.rust` must be a folder's name/, /rust =/],
    ['[languages]\ntypscript = "js"', /unknown key `languages.typscript`/, /did you mean `typescript`/],
    ['[overrides.fern]\nrepo = "a/b"', /unknown key `overrides.fern.repo`/, /`repository`/],
    ['[overrides.fern]\ntag = "v1"', /must be text that contains \{version\}/, /tag =/],
    ['[overrides.fern]\ndirectory = "../x"', /must be a folder inside/, /directory =/],
    ['[overrides.lodash.get]\ntag = "{version}"', /unknown key/, /\[overrides."lodash.get"\]/],
    ['[overrides."fern@1.0.0"]\ntag = "{version}"', /names a version/, /leave out `@1.0.0`/],
    ['[overrides."nmp:fern"]\ntag = "{version}"', /names no ecosystem/, /`npm:fern`/],
    ['[overrides."python:quill"]\ntag = "{version}"', /names no ecosystem/, /`pypi:quill`/],
    ['root = "D:\\study"', /config.toml:1: not valid TOML/, /single quotes/],
    ['root = "D:\\temp"', /"D:\\temp" has a control character/, /single quotes/],
    ["\nroot = ", /config.toml:2: not valid TOML/, /fix the file/],
  ]
) {
  Deno.test(`config: ${JSON.stringify(text)} is an error that names the key`, async () => {
    await using w = new World();
    configure(w, text);
    await assert.rejects(w.session(), (error) => message.test(error.message) && hint.test(error.hint));
  });
}
