import assert from "node:assert/strict";
import { outdated } from "../../mod.ts";
import { writeFiles } from "../support/folder.ts";
import { World } from "../support/world.ts";

/** A project with a main index and a bucket of builds, as for PyTorch. Gives each version's commit. */
function setUp(world, requirement, published) {
  const repo = world.upstream("acme/ember");
  const commit = (version) =>
    repo.commit({ "pyproject.toml": `[project]\nname = "ember"\nversion = "${version}"\n` }, `v${version}`);
  const commits = { "2.1.0": commit("2.1.0"), "2.2.0": commit("2.2.0") };
  const { forge } = world;
  forge.route("/whl/*", () => new Response("", { status: 403 }));
  for (const [index, versions] of Object.entries(published)) {
    const files = versions.map((version) => `/${index}/ember-${version}-py3-none-any.whl`);
    forge.route(`/${index}/ember/`, files.map((file) => `<a href="${file}" data-core-metadata="true">`).join(""));
    for (const file of files) forge.route(`${file}.metadata`, `Name: ember\nProject-URL: Source, ${repo.url}\n`);
  }
  const options = `--index-url ${forge.url}/main\n--extra-index-url ${forge.url}/whl\n`;
  writeFiles(world.project, { "requirements.txt": options + requirement });
  world.env = { ...world.env, STUDY_DEPS_REGISTRY_PYPI: "", PIP_CONFIG_FILE: "/dev/null" };
  return commits;
}

Deno.test("a build with a local label is its version's tag, and another build is no update", async () => {
  await using world = new World();
  const commits = setUp(world, "ember==2.1.0+cpu", { whl: ["2.1.0+cpu", "2.1.0+rocm5.6"], main: ["2.1.0"] });
  const [{ commit, match, warnings }] = await world.add("ember");
  assert.deepEqual([commit, match, warnings, world.warnings], [commits["2.1.0"], "verified", [], []]);
  const [{ status, wanted, withdrawn }] = (await outdated([], world.options())).dependencies;
  assert.deepEqual([status, wanted, withdrawn], ["current", "2.1.0+cpu", null]);
});

Deno.test("a pinned release that was deleted from the index is found by its tag, with a warning", async () => {
  await using world = new World();
  const commits = setUp(world, "ember==2.1.0", { main: ["2.2.0"] });
  const [{ commit, warnings }] = await world.add("ember");
  assert.equal(commit, commits["2.1.0"]);
  assert.match(warnings.join(), /no longer has ember 2\.1\.0/);
});
