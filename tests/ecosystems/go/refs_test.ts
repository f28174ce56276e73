import assert from "node:assert/strict";
import go from "../../../ecosystems/go/mod.ts";
import { host, registered, treeOf } from "../../support/plugin.ts";

const { ecosystem, strategies } = registered(go);
const TAGS = ["v1.3.0", "v1.4.0", "v2.0.0", "1.5.0", "conf/v1.3.0", "conf/v2.0.0", "sdk/conf/v1.1.0", "go/v1.3.0"];
const FULL = "0123456789ab".padEnd(40, "c");
const PSEUDO = "v0.0.0-20240102030405-0123456789ab";

async function proposals(spec, { origin = {}, repository = "acme/kit", branches = [] } = {}) {
  const [name, version] = spec.split("@");
  const search = {
    ecosystem: "go",
    release: { name, version },
    origin,
    repository: host.repository(repository),
    tags: new Map(TAGS.map((tag) => [tag, `at ${tag}`])),
    branches: new Map(branches),
  };
  const found = await Promise.all(
    strategies.map(async ({ rung, propose }) =>
      (await propose(search)).map(({ commit, directory }) => `${rung} ${commit} in /${directory}`)
    ),
  );
  return found.flat();
}

const known = (directory) => ({ origin: { repository: "https://github.com/Acme/kit", directory } });
const unlike = { repository: "acme/kit-go" };

for (
  const [spec, expected, options] of [
    ["github.com/acme/kit@v1.3.0", "named-tag at v1.3.0 in /"],
    ["github.com/acme/kit@v2.0.0+incompatible", "named-tag at v2.0.0 in /"],
    ["github.com/acme/kit@v1.5.0"],
    ["github.com/acme/kit/v2@v2.0.0", "named-tag at v2.0.0 in /"],
    ["github.com/acme/kit/v2@v1.3.0"],
    ["github.com/acme/kit/conf@v1.3.0", "named-tag at conf/v1.3.0 in /conf"],
    ["github.com/acme/kit/conf@v1.4.0"],
    ["github.com/acme/kit/conf/v2@v2.0.0", "named-tag at conf/v2.0.0 in /conf"],
    ["github.com/other/kit/conf@v1.3.0", "plain-tag at conf/v1.3.0 in /conf"],
    ["acme.test/lib@v1.3.0", "named-tag at go/v1.3.0 in /go", known("go")],
    ["acme.test/lib/v2@v2.0.0", "named-tag at v2.0.0 in /v2", known("v2")],
    ["acme.test/kit/untagged@v1.3.0"],
    ["acme.test/lib@v1.3.0", "plain-tag at v1.3.0 in /", unlike],
    ["acme.test/conf@v1.3.0", "plain-tag at conf/v1.3.0 in /conf", unlike],
    ["acme.test/lib/sdk/conf@v1.1.0", "plain-tag at sdk/conf/v1.1.0 in /sdk/conf", unlike],
    ["acme.test/lib/sdk/conf@v1.3.0", undefined, unlike],
    ["acme.test/lib/sdk/untagged@v1.3.0", undefined, unlike],
    ["acme.test/lib/untagged@v1.3.0", undefined, unlike],
    ["acme.test/x/kit@v1.3.0", "plain-tag at v1.3.0 in /", unlike],
    [`acme.test/kit/conf@${PSEUDO}`, "recorded 0123456789ab in /conf"],
    [`acme.test/kit@${PSEUDO}`, `recorded ${FULL} in /`, { branches: [["main", FULL]] }],
    ["acme.test/kit@0123456", `recorded ${FULL} in /`, { origin: { commits: [{ id: FULL }] } }],
  ]
) {
  Deno.test(`go refs: ${spec} gives ${expected}`, async () => {
    assert.equal((await proposals(spec, options))[0], expected);
  });
}

Deno.test("go refs: a pseudo-version is proposed again as a named tag, which allows a fork's go.mod", async () => {
  const expected = ["recorded 0123456789ab in /", "named-tag 0123456789ab in /"];
  assert.deepEqual(await proposals(`github.com/acme/kit@${PSEUDO}`), expected);
});

Deno.test("go tree: a module, its major version in a subfolder, and a file that names none", async () => {
  const tree = treeOf({ "go.mod": 'module "a.test/kit" // x', "v2/go.mod": "module a.test/kit/v2", "docs/go.mod": "" });
  const read = (manifest, wanted) => ecosystem.tree.read(manifest, tree, host, wanted);
  assert.deepEqual(await read("go.mod", "a.test/kit/v3"), [{ name: "a.test/kit", version: undefined }]);
  assert.deepEqual(await read("go.mod", "a.test/kit/v2"), [{
    name: "a.test/kit/v2",
    version: undefined,
    directory: "v2",
  }]);
  assert.deepEqual(await read("docs/go.mod", "a.test/kit"), []);
});
