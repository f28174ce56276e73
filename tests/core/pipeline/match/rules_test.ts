import { npmPackage } from "../../../support/world.ts";
import { lark, testCases } from "./_cases.ts";

const PLACEHOLDER = "0.0.0-development";
const wren = (version, folder = "wren") => npmPackage("wren", version, folder);

testCases("rules", {
  "a recorded commit left over from the last release is rejected, though the tree has no version": (repo) => {
    const gitHead = repo.commit(lark(PLACEHOLDER), "v2.0.0");
    const commit = repo.commit({ "a.js": "" }, "v2.1.0");
    return { commit, match: "tag", refused: /commit of the tag v2.0.0/, fields: { gitHead } };
  },
  "a recorded commit on a promoted pre-release is accepted": (repo) => {
    const commit = repo.commit(lark(PLACEHOLDER), "v2.1.0-rc.1");
    return { commit, match: "verified", fields: { gitHead: commit } };
  },
  "a recorded commit in a project that has the package as a fixture is rejected": (repo) => {
    const gitHead = repo.commit({ ...wren("7.0.0", ""), ...lark("2.1.0", "test/fixtures/lark") });
    return { error: /a fixture or example/, fields: { gitHead } };
  },
  "a package among the examples is taken where the metadata puts it": (repo) => {
    const commit = repo.commit({ ...wren("7.0.0", ""), ...lark("2.1.0", "examples/a") });
    const fields = { gitHead: commit, repository: { url: repo.url, directory: "examples/a" } };
    return { commit, match: "verified", directory: "examples/a", fields };
  },
  "a fixture with the version does not confirm a tag that the package contradicts": (repo) => {
    repo.commit({ ...lark("2.0.0"), ...lark("2.1.0", "test/lark") }, "v2.0.0", "v2.1.0");
    return { error: /package.json declares lark 2.0.0/ };
  },
  "a workspace's member beats a root with a placeholder version": (repo) => {
    const root = { "package.json": { name: "lark", version: "0.0.0", workspaces: ["packages/*"] } };
    const commit = repo.commit({ ...root, ...lark("2.1.0", "packages/lark") }, "v2.1.0");
    return { commit, match: "verified", directory: "packages/lark" };
  },
  "a sibling's tag of the same version is not the release, though the tree still declares it": (repo) => {
    const commit = repo.commit({ ...lark("2.1.0", "lark"), ...wren("2.0.0") });
    repo.commit({ ...wren("2.1.0"), "lark/unreleased.js": "" }, "wren@2.1.0");
    return { commit, match: "inferred", directory: "lark", refused: /tag of wren/, warning: /inferred/ };
  },
  "a tag of an unknown scheme is accepted if the tree confirms it": (repo) => {
    repo.commit(lark("2.1.0"));
    return { commit: repo.commit({ "a.js": "" }, "shipped-2.1.0"), match: "verified" };
  },
  "a sibling's tag is rejected while the package has a development version": (repo) => {
    repo.commit({ ...lark("1.0.0-dev", "lark"), ...wren("2.1.0") }, "v2.1.0");
    return { error: /declares lark 1.0.0-dev/ };
  },
  "a tag on the version's own snapshot is accepted, with a warning": (repo) => ({
    commit: repo.commit(lark("2.1.0-dev"), "v2.1.0"),
    match: "tag",
    warning: /declares lark 2.1.0-dev/,
  }),
  "a similarly named package's tag is rejected if this one has had a folder of its own": (repo) => {
    repo.commit(npmPackage("larks", "2.1.0"), "v2.1.0");
    repo.commit(lark("0.1.0", "lark"));
    return { error: /declares larks/ };
  },
  "a similarly named package of another version is rejected": (repo) => {
    repo.commit(npmPackage("larks", "5.0.0"), "v2.1.0");
    return { error: /declares larks/ };
  },
  "history beats the tag if the manifest was not updated at first, and reached the version later": (repo) => {
    repo.commit(lark("0.3.0"), "v2.0.0");
    repo.commit({ a: "" }, "v2.1.0");
    repo.commit({ b: "" }, "v2.2.0");
    const commit = repo.commit(lark("2.1.0"), "v9.0.0");
    return { commit, match: "inferred", warning: /inferred/ };
  },
  "a release branch that has a later version of the line is accepted with a warning": (repo) => {
    const commit = repo.commit(lark("2.1.4"));
    repo.git("branch", "release/2.1");
    return { commit, match: "approximate", warning: /approximate.*declares lark 2.1.4/ };
  },
  "a release branch of another major version is rejected": (repo) => {
    repo.commit({ ...lark("0.4.0", "lark"), ...wren("2.1.3") });
    repo.git("branch", "release/2.1");
    return { error: /refused the tip of the branch release\/2.1/ };
  },
  "a release branch of another project is rejected": (repo) => {
    repo.commit(wren("2.1.3", ""));
    repo.git("branch", "2.1.x");
    return { error: /declares wren/ };
  },
});

testCases("rules, for a package that the repository is not named after", {
  "a tag from before the package began, at a lower version, is rejected": (repo) => {
    repo.commit({ "main.c": "" }, "v2.1.0");
    repo.commit(lark("0.1.0", "bindings"));
    return { error: /refused the tag v2.1.0/ };
  },
  "a tag from before the package had a manifest is accepted": (repo) => {
    const commit = repo.commit({ "lark.js": "" }, "v2.1.0");
    repo.commit(lark("2.2.0"), "v2.2.0");
    return { commit, match: "tag" };
  },
  "a binding that is seldom released does not take the library's tags": (repo) => {
    repo.commit(lark("0.1.0", "bindings"));
    repo.commit(lark("0.2.0", "bindings"), "v2.0.0");
    repo.commit({ "a.c": "" }, "v2.1.0");
    repo.commit({ "b.c": "" }, "v2.2.0");
    return { error: /declares lark 0.2.0/ };
  },
}, "aviary");
