import assert from "node:assert/strict";
import npm from "../../../ecosystems/npm/mod.ts";
import { tarball } from "../../support/archives.ts";
import { machine } from "../../support/plugin.ts";
import { Server } from "../../support/server.ts";
import { World } from "../../support/world.ts";
import { COMMIT, INTEGRITY, SHA512 } from "./support.ts";

const FERN = { name: "@acme/fern", version: "1.0.0" };
const ONE = "/@acme/fern/1.0.0";
const REPOSITORY = "https://github.com/acme/fern";
const MANIFEST = { ...FERN, repository: "acme/fern" };
const status = (status, headers = {}) => () => new Response(null, { status, headers });

async function ask(method, routes, release = FERN) {
  await using server = new Server(routes);
  using made = machine(npm, { override: server.url });
  return { answer: await made.ecosystem[method](release, made.context), paths: server.paths, url: server.url };
}

for (
  const [fields, expected] of [
    [{ repository: "acme/fern", gitHead: COMMIT }, {
      repository: REPOSITORY,
      commits: [{ id: COMMIT, source: "npm's gitHead" }],
    }],
    [{ repository: { url: "git+ssh://git@github.com/acme/fern.git", directory: "./a/b/" } }, {
      repository: "git+ssh://git@github.com/acme/fern.git",
      directory: "a/b",
    }],
    [{ repository: [{ url: `${REPOSITORY}/tree/main/a` }] }, { repository: REPOSITORY, directory: "a" }],
    [{ repository: { url: REPOSITORY, directory: "../x" }, gitHead: "--all" }, { repository: REPOSITORY }],
    [{ bugs: { url: `${REPOSITORY}/issues` } }, { repository: REPOSITORY }],
    [{ repository: "file:///x" }, {}],
    [{ repository: null, dist: null, gitHead: null, homepage: "" }, {}],
  ]
) {
  Deno.test(`locate, in one request: ${JSON.stringify(fields)}`, async () => {
    const { answer, paths } = await ask("locate", { [ONE]: { ...FERN, ...fields } });
    assert.deepEqual([answer, paths], [expected, [ONE]]);
  });
}

for (
  const reply of [...[400, 401, 403, 404, 405, 422].map((code) => status(code)), "<html>", {
    version: "2.0.0",
    repository: "other/one",
  }]
) {
  Deno.test("locate falls back on the listing", async () => {
    const { answer } = await ask("locate", { [ONE]: reply, "/@acme/fern": { versions: { "1.0.0": MANIFEST } } });
    assert.equal(answer.repository, REPOSITORY);
  });
}

Deno.test("locate follows redirects and waits out 429", async () => {
  const replies = [status(429, { "retry-after": "0" }), status(302, { location: "/moved" })];
  const { answer } = await ask("locate", { [ONE]: () => replies.shift()(), "/moved": MANIFEST });
  assert.equal(answer.repository, REPOSITORY);
});

Deno.test("a missing release is undefined; a refusal or an empty reply is an error", async () => {
  for (const method of ["locate", "archive", "releases"]) assert.equal((await ask(method, {})).answer, undefined);
  await assert.rejects(ask("locate", { [ONE]: status(401) }), { status: 401 });
  await assert.rejects(ask("locate", { [ONE]: "" }), /empty/);
});

const attested = { ...FERN, dist: { attestations: { url: "https://registry.example.test/-/npm/v1/attestations/x" } } };
const uri = `git+${REPOSITORY}@refs/heads/main`;
for (
  const [version, predicate] of Object.entries({
    v1: { buildDefinition: { resolvedDependencies: [{ uri, digest: { gitCommit: COMMIT } }] } },
    "v0.2": { invocation: { configSource: { uri, digest: { sha1: COMMIT } } } },
  })
) {
  Deno.test(`locate reads provenance ${version} from its own registry`, async () => {
    const bundle = { dsseEnvelope: { payload: btoa(JSON.stringify({ predicate })) } };
    const attestations = [{ predicateType: "publish" }, {
      predicateType: `https://slsa.dev/provenance/${version}`,
      bundle,
    }];
    const { answer } = await ask("locate", { [ONE]: attested, "/-/npm/v1/attestations/x": { attestations } });
    assert.deepEqual(answer, { repository: REPOSITORY, commits: [{ id: COMMIT, source: "npm's provenance" }] });
  });
}

const locateAttested = async (reply) =>
  (await ask("locate", { [ONE]: { ...attested, ...MANIFEST }, "/-/npm/*": reply })).answer;

Deno.test("a mirror that lacks the route for provenance gives a complete origin", async () => {
  for (const reply of [status(404), status(403), status(405), status(501), "<html></html>"]) {
    assert.deepEqual(await locateAttested(reply), { repository: REPOSITORY });
  }
});

Deno.test("a failed request for provenance gives an incomplete origin", async () => {
  for (const [reply, cause] of [[status(503, { "retry-after": "0" }), /503/], ['{"attestations": [', /JSON/]]) {
    const { incomplete, ...origin } = await locateAttested(reply);
    assert.deepEqual(origin, { repository: REPOSITORY });
    assert.match(incomplete, /^its provenance could not be fetched: /);
    assert.match(incomplete, cause);
  }
});

Deno.test("after a failed request for provenance, the next run asks again", async () => {
  await using w = new World();
  const { repo } = w.library("fern", "1.0.0");
  w.publish("fern", "1.0.0", repo.url, { dist: attested.dist });
  const route = "/npm/-/npm/v1/attestations/x";
  w.forge.route(route, status(503, { "retry-after": "0" }));
  await w.add("fern@1.0.0");
  assert.match(w.warnings.join("\n"), /fern 1\.0\.0: its provenance could not be fetched/);

  let asked = 0;
  w.forge.route(route, () => ({ attestations: [], asked: ++asked }));
  assert.equal((await w.run(["remove", "fern", "--yes"])).code, 0);
  await w.add("fern@1.0.0");
  assert.equal(asked, 1);
});

Deno.test("archive keeps to the override, and prefers the lockfile's checksum", async () => {
  const path = "/@acme/fern/-/fern-1.0.0.tgz";
  const routes = {
    [ONE]: { ...FERN, dist: { tarball: `https://registry.example.test${path}`, integrity: INTEGRITY } },
  };
  const { answer, url } = await ask("archive", routes);
  const checksum = { algorithm: "sha512", value: SHA512 };
  assert.deepEqual(answer, { kind: "packed", url: url + path, strip: 1, checksum, checksumFrom: "registry" });
  const locked = (await ask("archive", routes, { ...FERN, checksums: [{ algorithm: "sha1", value: COMMIT }] })).answer;
  assert.deepEqual([locked.checksum.value, locked.checksumFrom], [COMMIT, "lock"]);
});

Deno.test("a token goes to its registry's host, and not to another that holds the tarball", async () => {
  await using server = new Server();
  const home = { ".npmrc": `@acme:registry=${server.url}/npm/\n${server.url.slice("http:".length)}/npm/:_authToken=t` };
  for (const [tarball, expected] of [[`${server.url}/files/x.tgz`, "Bearer t"], ["https://other.example.test/x.tgz"]]) {
    server.route(`/npm${ONE}`, { ...FERN, dist: { tarball } });
    using made = machine(npm, { home });
    assert.equal((await made.ecosystem.archive(FERN, made.context)).authorization, expected);
    assert.equal(server.requests.at(-1).headers.get("authorization"), "Bearer t");
  }
});

Deno.test("a package installed by URL is located by its own tarball", async () => {
  await using server = new Server({ "/x.tgz": await tarball({ "x/package.json": JSON.stringify(MANIFEST) }) });
  using made = machine(npm, { override: server.url });
  const origin = await made.ecosystem.locate(
    { ...FERN, source: { kind: "url", url: `${server.url}/x.tgz` } },
    made.context,
  );
  assert.deepEqual([origin, server.paths], [{ repository: REPOSITORY }, ["/x.tgz"]]);
});

Deno.test("releases have dates, labels and deprecations", async () => {
  const versions = { "1.0.0": { deprecated: "use 2" }, "1.1.0": { deprecated: false }, "2.0.0": null };
  const listing = { versions, time: { "1.0.0": "2020-01-01T00:00:00Z" }, "dist-tags": { latest: "2.0.0", x: null } };
  assert.deepEqual((await ask("releases", { "/@acme/fern": listing })).answer, {
    releases: [
      { version: "1.0.0", published: "2020-01-01T00:00:00Z", withdrawn: { kind: "deprecated", reason: "use 2" } },
      { version: "1.1.0" },
      { version: "2.0.0" },
    ],
    labels: { latest: "2.0.0" },
  });
});

for (
  const folder of [
    "node_modules",
    "node_modules/.pnpm/@acme+fern@1.0.0_peer@2.0.0/node_modules",
    "node_modules/.deno/@acme+fern@1.0.0/node_modules",
    "node_modules/.bun/@acme+fern@1.0.0+abc/node_modules",
  ]
) {
  Deno.test(`locateInstalled: ${folder}`, async () => {
    using made = machine(npm, { files: { [`${folder}/@acme/fern/package.json`]: MANIFEST } });
    assert.deepEqual(await made.ecosystem.locateInstalled(FERN, made.context), { repository: REPOSITORY });
    assert.equal(await made.ecosystem.locateInstalled({ ...FERN, version: "1.0.1" }, made.context), undefined);
  });
}

Deno.test("locateInstalled: Deno's cache", async () => {
  using made = machine(npm, {
    files: { "deno.lock": {}, ".npmrc": "registry=https://registry.example.test" },
    os: "linux",
    home: { [`.cache/deno/npm/registry.example.test${ONE}/package.json`]: MANIFEST },
  });
  assert.deepEqual(await made.ecosystem.locateInstalled(FERN, made.context), { repository: REPOSITORY });
});
