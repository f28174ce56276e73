import assert from "node:assert/strict";
import { hasRepositoryName, isReleaseSubject } from "../../../../../core/pipeline/match/tags/mod.ts";
import { index, query } from "./_helpers.ts";

for (
  const [name, slug, expected] of [
    ["Lark", "acme/lark", true],
    ["@acme/lark", "acme/lark", true],
    ["lark", "acme/node-lark", true],
    ["lark", "acme/lark.js", true],
    ["lark", "acme/pylark", true],
    ["python-lark", "acme/lark", true],
    ["lark_json", "lark-rs/json", true],
    ["lark", "larkjs/core", true],
    ["org.acme:lark3", "acme/lark", true],
    ["lark", "lark/wing", false],
    ["create-lark", "acme/lark", false],
    ["lark-node", "acme/lark", false],
    ["@lark/core", "lark/lark", false],
    ["github.com/acme/lark/conf", "acme/lark", false],
  ] as const
) {
  Deno.test(`hasRepositoryName: ${name} in ${slug}`, () =>
    assert.equal(hasRepositoryName(query(`${name}@1`, slug)), expected));
}

Deno.test("hasRepositoryName: a module path with a major version", () => {
  assert(hasRepositoryName({ ...query("chi@v5.2.0", "go-chi/chi"), names: ["github.com/go-chi/chi/v5", "chi"] }));
});

for (
  const [title, spec, tags, expected] of [
    ["the main package", "lark@6.1.0", "v6.1.0=here wing@6.1.0", false],
    ["beside the main package", "wing@6.1.0", "v6.1.0 wing@6.1.0=here", true],
    ["beside the main package's named tag", "wing@6.1.0", "lark-6.1 wing-6.1.0=here", true],
    ["beside a sibling", "wing@6.1.0", "tail@6.1.0 wing@6.1.0=here", true],
    ["untagged beside the main package", "wing@6.1.0", "v6.1.0", true],
    ["released together", "wing@6.1.0", "v6.1.0=here tail@6.1.0", false],
    ["siblings at one commit", "wing@6.1.0", "tail@6.1.0=here wing@6.1.0=here", false],
    ["the only package with its version", "wing@6.1.0", "v6.1.0-rc.1 wing@6.1.0=here", false],
    ["its own tag elsewhere", "wing@6.1.0", "wing@6.1.0", false],
    ["a nested module", "github.com/acme/lark/conf@v1.3.0", "v1.3.0 conf/v1.3.0=here", true],
  ] as const
) {
  Deno.test(`isFolderNameMisleading: ${title}`, () =>
    assert.equal(index(tags).isFolderNameMisleading(query(spec), "here"), expected));
}

for (
  const [subject, expected] of [["chore(release): lark v1.2 (#7)", true], ["Release 1.2.1", false], [
    "Bump kite to 1.2",
    false,
  ], ["Release 11.2", false]]
) {
  Deno.test(`release subject: ${subject}`, () => assert.equal(isReleaseSubject(query("lark@1.2"), subject), expected));
}
