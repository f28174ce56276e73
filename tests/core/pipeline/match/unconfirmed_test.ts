import assert from "node:assert/strict";
import { npmPackage, World } from "../../../support/world.ts";
import { finder } from "./_cases.ts";

const gemspec = (name, version, folder = ".") => ({
  [`${folder}/${name}.gemspec`]: `Gem::Specification.new { |s| s.name = "${name}"; s.version = "${version}" }`,
});
const pom = (version) => ({
  "pom.xml": `<project><groupId>g</groupId><artifactId>wing</artifactId><version>${version}</version></project>`,
});

/** Each builds a repository, and returns rows: a release, and its commit, label and folder if it has any. */
const CASES = {
  "a guessed name refutes no tag": (repo) => {
    const commit = repo.commit({
      "settings.gradle": "rootProject.name = 'all'\ninclude 'inline', 'impl'",
      "build.gradle": "allprojects { group = 'g'; version = '1.0' }",
      "inline/build.gradle": "",
      "impl/build.gradle": "",
      "samples/lark-inline/build.gradle": "group = 'g'",
    }, "v1.0");
    return [
      ["maven g:lark-inline 1.0", commit, "tag", "inline"],
      ["maven g:lark 1.0", commit, "tag", ""],
      ["maven g:wing 1.0", commit, "inferred", ""],
    ];
  },
  "a guessed version refutes no tag, but is not trusted against history": (repo) => {
    repo.commit(gemspec("lark", "1.0.0"), "v1.0.0");
    return [["gem lark 2.0.0", repo.commit(gemspec("lark", "1.1.0"), "v2.0.0"), "inferred", ""]];
  },
  "a tag on the previous release's commit is not trusted, and gives way to an announcement": (repo) => {
    const first = repo.commit(pom("HEAD-SNAPSHOT"), "1.0", "1.1", "1.2");
    for (const subject of ["Version 1.2", "Use kite 1.2"]) repo.git("commit", "-q", "--allow-empty", "-m", subject);
    return [
      ["maven g:wing 1.0", first, "tag", ""],
      ["maven g:wing 1.1", first, "inferred", ""],
      ["maven g:wing 1.2", repo.git("rev-parse", "HEAD^"), "inferred", ""],
    ];
  },
  "a package that had no manifest has the folder that history shows": (repo) => {
    const commit = repo.commit({ "java/build.xml": "", "contrib/pom.xml": pom("1.0")["pom.xml"] }, "v1.0");
    repo.commit({ "java/pom.xml": pom("2.0")["pom.xml"].replace("wing", "liblark") });
    return [["maven g:liblark 1.0", commit, "tag", "java"]];
  },
  "a name that is set when publishing has the folder named after it": (repo) => {
    const commit = repo.commit({ ...npmPackage("lark", "1.0.0"), "types/index.d.ts": "" }, "v1.0.0");
    return [["npm lark-types 1.0.0", commit, "tag", "types"], ["npm @lark/cdn 1.0.0", commit, "tag", ""]];
  },
  "an ancient tag is not a later sibling's": (repo) => {
    repo.commit({ Rakefile: "" }, "1.1.0", "1.2.0");
    repo.commit(gemspec("lark", "1.3.0"), "1.3.0");
    repo.commit(gemspec("lark-sign", "1.0.0", "gems/lark-sign"));
    const commit = repo.commit(gemspec("lark-sign", "1.1.0", "gems/lark-sign"));
    return [["gem lark-sign 1.1.0", commit, "inferred", "gems/lark-sign"], ["gem lark-sign 1.2.0"], [
      "gem lark-sign 1.3.0",
    ]];
  },
  "lower versions from before the manifest was dropped refute no tag": (repo) => {
    repo.commit(pom("1.0"), "v1.0");
    repo.git("rm", "-q", "pom.xml");
    return [["maven g:wing 2.0", repo.commit({ BUILD: "" }, "v2.0"), "tag", ""]];
  },
  "Maven's 3.1 is not 3.1.0": (repo) => {
    const commit = repo.commit(pom("3.1"));
    repo.commit(pom("3.1.0"), "v3.1.0");
    return [["maven g:wing 3.1", commit, "inferred", ""]];
  },
};

for (const [title, build] of Object.entries(CASES)) {
  Deno.test(`a tag that is not confirmed: ${title}`, async () => {
    await using w = new World();
    const repo = w.upstream("acme/lark");
    for (const [spec, ...expected] of build(repo)) {
      const [id, name, version] = spec.split(" ");
      const got = await (await finder(w, repo, id, name))(version).catch((error) => {
        assert.match(error.message, /no commit found/);
      });
      assert.deepEqual(got ? [spec, got.commit, got.label, got.directory] : [spec], [spec, ...expected]);
    }
  });
}
