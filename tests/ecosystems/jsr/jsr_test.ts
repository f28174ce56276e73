import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { machine, registered, treeOf } from "../../support/plugin.ts";
import { Server } from "../../support/server.ts";
import jsr from "../../../ecosystems/jsr/mod.ts";

const FERN = { name: "@acme/fern", version: "1.0.0" };
const COMMIT = "c".repeat(40);
const API = "/scopes/acme/packages/fern";
const LIST = "/@acme/fern/1.0.0_meta.json";
const LINKED = {
  [API]: { githubRepository: { owner: "acme", name: "fern" } },
  [`${API}/versions/1.0.0`]: { rekorLogId: null },
};
const ORIGIN = { repository: "https://github.com/acme/fern" };
const status = (status, headers = {}) => () => new Response(null, { status, headers });

async function ask(method, routes, release = FERN) {
  await using server = new Server(routes);
  using made = machine(jsr, { override: server.url });
  return await made.ecosystem[method](release, made.context);
}

Deno.test("locate gives the linked repository, through a redirect and a 429", async () => {
  const replies = [status(429, { "retry-after": "0" }), status(301, { location: "/moved" })];
  assert.deepEqual(await ask("locate", { ...LINKED, [API]: () => replies.shift()(), "/moved": LINKED[API] }), ORIGIN);
});

Deno.test("locate reads provenance, and does without it", async () => {
  const source = { uri: "git+https://github.com/acme/old@refs/tags/1.0.0", digest: { gitCommit: COMMIT } };
  const data = btoa(JSON.stringify({ predicate: { buildDefinition: { resolvedDependencies: [source] } } }));
  const routes = { ...LINKED, [`${API}/versions/1.0.0`]: { rekorLogId: "7" } };
  assert.deepEqual(
    await ask("locate", { ...routes, "/api/v1/log/entries?logIndex=7": { id: { attestation: { data } } } }),
    {
      repository: "https://github.com/acme/old",
      commits: [{ id: COMMIT, source: "JSR's provenance" }],
    },
  );
  for (const reply of ["", status(404), status(403), status(501)]) {
    assert.deepEqual(await ask("locate", { ...routes, "/api/*": reply }), ORIGIN);
  }
});

for (const failing of [`${API}/versions/1.0.0`, "/api/*"]) {
  Deno.test(`a failed request for ${failing} gives an incomplete origin`, async () => {
    const { incomplete, ...origin } = await ask("locate", {
      ...LINKED,
      [`${API}/versions/1.0.0`]: { rekorLogId: "7" },
      "/@acme/fern/meta.json": { versions: { "1.0.0": {} } },
      [failing]: status(503, { "retry-after": "0" }),
    });
    assert.deepEqual(origin, ORIGIN);
    assert.match(incomplete, /^its provenance could not be fetched: .*503/);
  });
}

Deno.test("the listing decides whether a release exists when the API does not have it", async () => {
  const routes = { [API]: { githubRepository: null }, "/@acme/fern/meta.json": { versions: { "1.0.0": {} } } };
  assert.deepEqual(await ask("locate", routes), {});
  assert.equal(await ask("locate", routes, { ...FERN, version: "2.0.0" }), undefined);
});

Deno.test("a missing package is undefined; a refusal or an empty reply is an error", async () => {
  for (const method of ["locate", "archive", "releases"]) assert.equal(await ask(method, {}), undefined);
  await assert.rejects(ask("locate", { [API]: status(401) }), { status: 401 });
  await assert.rejects(ask("archive", { [LIST]: "" }), /cannot be read/);
});

Deno.test("archive lists each file with its checksum, and verifies the list against the lockfile", async () => {
  const list = JSON.stringify({ manifest: { "/src/a#b.ts": { checksum: `sha256-${"a".repeat(64)}` } } });
  const lockedAs = (text) => ({
    ...FERN,
    checksums: [{ algorithm: "sha256", value: createHash("sha256").update(text).digest("hex") }],
  });
  const { files: [file], checksumFrom } = await ask("archive", { [LIST]: list }, lockedAs(list));
  assert.deepEqual([checksumFrom, file.path, file.checksum.value], ["lock", "src/a#b.ts", "a".repeat(64)]);
  assert.ok(file.url.endsWith("/@acme/fern/1.0.0/src/a%23b.ts"));
  await assert.rejects(ask("archive", { [LIST]: list }, lockedAs("other")), /does not match/);
});

Deno.test("archive refuses a path that leads out, and a file without a digest", async () => {
  await assert.rejects(ask("archive", { [LIST]: { manifest: { "/../a": {} } } }), /leads out/);
  await assert.rejects(ask("archive", { [LIST]: { manifest: { "/a": { checksum: null } } } }), /without a checksum/);
});

Deno.test("releases marks yanked versions", async () => {
  const listing = {
    latest: null,
    versions: { "1.0.0": { yanked: true }, "1.1.0": { createdAt: "2025-01-01T00:00:00Z" } },
  };
  assert.deepEqual(await ask("releases", { "/@acme/fern/meta.json": listing }), {
    releases: [{ version: "1.0.0", withdrawn: { kind: "yanked" } }, {
      version: "1.1.0",
      published: "2025-01-01T00:00:00Z",
    }],
    labels: {},
  });
});

Deno.test("another instance is asked in place of the public one, and is private", async () => {
  await using server = new Server(
    Object.fromEntries(Object.entries(LINKED).map(([path, reply]) => [`/api${path}`, reply])),
  );
  using made = machine(jsr, { env: { JSR_URL: `${server.url}/` } });
  assert.deepEqual(await made.ecosystem.locate(FERN, made.context), ORIGIN);
  assert.equal(await made.ecosystem.isPrivate(FERN, made.context), true);
});

for (
  const [manifest, expected] of [
    [FERN, [FERN]],
    [{ ...FERN, version: "0.0.0" }, [{ ...FERN, version: undefined }]],
    [{ workspace: ["./a"] }, []],
  ]
) {
  Deno.test(`tree: ${JSON.stringify(manifest)}`, async () => {
    assert.deepEqual(
      await registered(jsr).ecosystem.tree.read("deno.json", treeOf({ "deno.json": manifest })),
      expected,
    );
  });
}
