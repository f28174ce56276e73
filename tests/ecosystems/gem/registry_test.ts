import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { tar, tarball } from "../../support/archives.ts";
import { machine } from "../../support/plugin.ts";
import { Server } from "../../support/server.ts";
import gem from "../../../ecosystems/gem/mod.ts";

const FLINT = { name: "flint", version: "1.4.0" };
const DETAILS = "/api/v2/rubygems/flint/versions/1.4.0.json";
const REPOSITORY = "https://github.com/acme/flint";
const status = (code, headers = {}) => () => new Response("", { status: code, headers });
const from = (registry) => ({ ...FLINT, source: { kind: "registry", registry } });
const PACKED = await tar({
  "metadata.gz": gzipSync(`--- !ruby/object:Gem::Specification\nname: flint\nhomepage: ${REPOSITORY}\nmetadata: {}\n`),
  "data.tar.gz": await tarball({ "lib/flint.rb": "code" }),
});

async function ask(method, routes, release = FLINT) {
  await using server = new Server(routes);
  using made = machine(gem, { override: server.url });
  return await made.ecosystem[method](release, made.context);
}

for (
  const [title, routes, expected] of [
    ["null fields", { [DETAILS]: { metadata: null, source_code_uri: null, homepage_uri: `${REPOSITORY}#readme` } }, {
      repository: REPOSITORY,
    }],
    ["a folder and a tag", {
      [DETAILS]: { metadata: { source_code_uri: `${REPOSITORY}/tree/flint/v1.4.0/gems/flint` } },
    }, { repository: REPOSITORY, directory: "gems/flint", tag: "flint/v1.4.0" }],
    ["a redirect", { [DETAILS]: status(302, { location: "/moved" }), "/moved": { source_code_uri: REPOSITORY } }, {
      repository: REPOSITORY,
    }],
    ["links only on the gem's page", {
      [DETAILS]: {},
      "/api/v1/gems/flint.json": { source_code_uri: `${REPOSITORY}/tree/v9/x` },
    }, { repository: REPOSITORY }],
    [
      "no links",
      { [DETAILS]: { homepage_uri: "https://flint.example.test" }, "/api/v1/gems/flint.json": status(403) },
      {},
    ],
    ["a server without the API", { [DETAILS]: "<html>", "/gems/flint-1.4.0.gem": PACKED }, { repository: REPOSITORY }],
    ["a missing release", { "/info/flint": "---\n1.3.0 |checksum:aa\n" }, undefined],
  ] as const
) {
  Deno.test(`gem locate: ${title}`, async () => assert.deepEqual(await ask("locate", routes), expected));
}

Deno.test("gem locate: one request is enough, and 429 is retried", async () => {
  const replies = [status(429, { "retry-after": "0" })(), { source_code_uri: REPOSITORY }];
  await using server = new Server({ [DETAILS]: () => replies.shift() });
  using made = machine(gem, { override: server.url });
  assert.deepEqual(await made.ecosystem.locate(FLINT, made.context), { repository: REPOSITORY });
  assert.deepEqual(server.paths, [DETAILS, DETAILS]);
});

Deno.test("gem locate: the answer is incomplete if the newest release's links could not be fetched", async () => {
  const origin = await ask("locate", { [DETAILS]: {}, "/api/v1/gems/flint.json": "<html>" });
  assert.match(origin.incomplete, /newest release could not be fetched/);
});

Deno.test("gem locate: a refusal or an empty reply is an error", async () => {
  await assert.rejects(ask("locate", { [DETAILS]: status(401) }), /401/);
  await assert.rejects(ask("locate", { [DETAILS]: "" }), /JSON|empty/);
});

Deno.test("gem locate: metadata that is missing, corrupt or expands too far is an error", async () => {
  const huge = gzipSync(`homepage: ${REPOSITORY}\n`.padEnd(17 << 20));
  for (const files of [{ other: "" }, { "metadata.gz": "not gzip" }, { "metadata.gz": huge }]) {
    await assert.rejects(ask("locate", { "/gems/flint-1.4.0.gem": await tar(files) }), /no readable metadata/);
  }
});

Deno.test("gem settings: credentials go to their own server, and not to an override", async () => {
  await using server = new Server({ [DETAILS]: { source_code_uri: REPOSITORY } });
  await using other = new Server({ [DETAILS]: { source_code_uri: REPOSITORY } });
  const written = { Gemfile: `source "${server.url.replace("//", "//me:p%40ss@")}"` };
  for (
    const options of [{ env: { BUNDLE_127__0__0__1: "me:p@ss" } }, { files: written }, {
      files: written,
      override: other.url,
    }]
  ) {
    using made = machine(gem, options);
    await made.ecosystem.locate(from(server.url), made.context);
    assert.equal(await made.ecosystem.isPrivate(from(server.url), made.context), true);
  }
  const sent = ({ requests }) => requests.map(({ headers }) => headers.get("authorization"));
  assert.deepEqual([sent(server), sent(other)], [Array(2).fill(`Basic ${btoa("me:p@ss")}`), [null]]);
});

Deno.test("gem settings: the project's mirror beats the user's", async () => {
  await using server = new Server({ [`/mine${DETAILS}`]: { source_code_uri: REPOSITORY } });
  const config = (path) => ({
    ".bundle/config": `---\nBUNDLE_MIRROR__HTTPS://GEMS__EXAMPLE__TEST/: "${server.url}/${path}/"\n`,
  });
  using made = machine(gem, { files: config("mine"), home: config("theirs") });
  assert.deepEqual(await made.ecosystem.locate(from("https://gems.example.test"), made.context), {
    repository: REPOSITORY,
  });
});

Deno.test("gem settings: no request is made for a gem whose source is computed", async () => {
  using made = machine(gem);
  await assert.rejects(made.ecosystem.locate(from("unknown"), made.context), /not an http or https address/);
});

Deno.test("gem archive: the lock's checksum, else the API's, else the index's", async () => {
  const locked = { ...FLINT, checksums: [{ algorithm: "sha256", value: "aa", file: "flint-1.4.0-java.gem" }] };
  const found = [
    await ask("archive", {}, locked),
    await ask("archive", { [DETAILS]: { sha: "bb", platform: "ruby" } }),
    await ask("archive", { "/info/flint": "---\n1.4.0-java |checksum:dd\n1.4.0 a:>= 1|checksum:cc,ruby:>= 3\n" }),
  ];
  assert.deepEqual(found.map((one) => [new URL(one.url).pathname, one.checksum.value, one.checksumFrom, one.inner]), [
    ["/gems/flint-1.4.0-java.gem", "aa", "lock", "data.tar.gz"],
    ["/gems/flint-1.4.0.gem", "bb", "registry", "data.tar.gz"],
    ["/gems/flint-1.4.0.gem", "cc", "registry", "data.tar.gz"],
  ]);
});

Deno.test("gem releases: one for each version, from the API or the index", async () => {
  const listed = [{ number: "2.0.rc1" }, { number: "1.4.0", platform: "java" }, {
    number: "1.4.0",
    created_at: "2024-01-02T00:00:00Z",
  }, {}];
  assert.deepEqual(await ask("releases", { "/api/v1/versions/flint.json": listed }), {
    releases: [{ version: "2.0.rc1", published: undefined }, { version: "1.4.0", published: "2024-01-02T00:00:00Z" }],
    labels: { latest: "1.4.0" },
  });
  assert.deepEqual((await ask("releases", { "/info/flint": "---\n1.0-java |\n" })).releases, [{ version: "1.0" }]);
  assert.equal(await ask("releases", {}), undefined);
});

Deno.test("gem installed: only the same version answers", async () => {
  const spec =
    `Gem::Specification.new do |s|\n s.metadata = { "source_code_uri" => "${REPOSITORY}" } if s.respond_to? :metadata=\nend`;
  using made = machine(gem, { home: { ".gem/ruby/3.3.0/specifications/flint-1.4.0-java.gemspec": spec } });
  assert.deepEqual(await made.ecosystem.locateInstalled(FLINT, made.context), { repository: REPOSITORY });
  assert.equal(await made.ecosystem.locateInstalled({ ...FLINT, version: "1.4" }, made.context), undefined);
});

Deno.test("gem releases: a server without a listing gives its newest version", async () => {
  const listing = await ask("releases", { "/api/v1/versions/flint/latest.json": { version: "1.4.0" } });
  assert.deepEqual(listing, { releases: [{ version: "1.4.0" }], labels: { latest: "1.4.0" } });
  assert.equal(await ask("releases", { "/api/v1/versions/flint/latest.json": { version: "unknown" } }), undefined);
});

Deno.test("gem sources: a 403 means a missing file only on a server that serves an index", async () => {
  await using server = new Server({
    "/bucket/specs.4.8.gz": "",
    "/bucket/gems/flint-1.4.0.gem": PACKED,
    "/empty/versions": "---\n",
    "/next/gems/flint-1.4.0.gem": PACKED,
    "/*": status(403),
  });
  server.route("/next/versions", "---\n");
  using made = machine(gem);
  const locate = (...names) =>
    made.ecosystem.locate(from(names.map((name) => `${server.url}/${name}`).join(" ")), made.context);
  await assert.rejects(locate("locked", "next"), /403/);
  assert.ok(!server.paths.some((path) => path.startsWith("/next")));
  assert.deepEqual([await locate("bucket"), await locate("empty", "next")], Array(2).fill({ repository: REPOSITORY }));
  await assert.rejects(locate("empty"), /403/);
});

Deno.test("gem mirrors: `all` goes first, and one that is down is passed over only with a fallback_timeout", async () => {
  await using server = new Server({ [DETAILS]: { source_code_uri: REPOSITORY } });
  const down = new Server();
  await down[Symbol.asyncDispose]();
  const env = { BUNDLE_MIRROR__ALL: down.url, BUNDLE_MIRROR__127__0__0__1: server.url };
  using strict = machine(gem, { env });
  await assert.rejects(strict.ecosystem.locate(from(server.url), strict.context), /cannot reach/);
  using lenient = machine(gem, { env: { ...env, BUNDLE_MIRROR__ALL__FALLBACK_TIMEOUT: "3" } });
  assert.deepEqual(await lenient.ecosystem.locate(from(server.url), lenient.context), { repository: REPOSITORY });
});
