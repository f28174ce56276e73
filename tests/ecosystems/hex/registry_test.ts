import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { resolveEndpoints } from "../../../ecosystems/hex/settings.ts";
import { tar, tarball } from "../../support/archives.ts";
import { machine } from "../../support/plugin.ts";
import { Server } from "../../support/server.ts";
import { LOCK } from "./fixtures.ts";
import hex from "../../../ecosystems/hex/mod.ts";

const DRUM = { name: "drum_ex", version: "0.9.1" };
const [PACKAGE, TARBALL] = ["/api/packages/drum_ex", "/tarballs/drum_ex-0.9.1.tar"];
const repository = "https://github.com/acme/drum";
const RENAMED = { repository, movedTo: { name: "drum", version: "0.9.1" } };
const REPLY = {
  meta: { links: { Sponsor: "https://github.com/sponsors/acme", GitHub: repository } },
  releases: [DRUM],
};
const METADATA =
  `{<<"name">>,<<"drum_ex">>}.\n{<<"version">>,<<"0.9.1">>}.\n{<<"app">>,<<"drum">>}.\n{<<"links">>,[{<<"GitHub">>,<<"${repository}">>}]}.\n`;
const PARTS = { VERSION: "3", "metadata.config": METADATA, "contents.tar.gz": await tarball({ "mix.exs": "code" }) };
const TAR = await tar(PARTS);
const sha256 = (...parts) => parts.reduce((hash, part) => hash.update(part), createHash("sha256")).digest("hex");
const inRepository = (registry) => ({ ...DRUM, source: { kind: "registry", registry } });
const refusal = () => new Response("", { status: 401 });

async function call(method, routes, { release = DRUM, files = {} } = {}) {
  await using server = new Server(routes);
  using made = machine(hex, { files, override: server.url });
  return await made.ecosystem[method](release, made.context);
}

Deno.test("hex locate: replies of each kind", async () => {
  const busy = [new Response("", { status: 429, headers: { "retry-after": "0" } }), REPLY];
  for (
    const [routes, expected] of [
      [{ [PACKAGE]: REPLY }, { repository }],
      [{ [PACKAGE]: () => busy.shift() }, { repository }],
      [{ [PACKAGE]: () => new Response("", { status: 301, headers: { location: "/new" } }), "/new": REPLY }, {
        repository,
      }],
      [{ [PACKAGE]: { ...REPLY, configs: { "mix.exs": `{:drum, "~> 0.9", hex: :drum_ex}` } } }, RENAMED],
      [{ [PACKAGE]: { meta: { links: null }, releases: null } }, {}],
      [{ [PACKAGE]: { ...REPLY, releases: [{ version: "1.0.0" }] } }, { repository, isUnlisted: true }],
      [{ [PACKAGE]: refusal, [TARBALL]: TAR }, RENAMED],
      [{}, undefined],
    ]
  ) assert.deepEqual(await call("locate", routes), expected);
  assert.deepEqual(await call("locate", { [PACKAGE]: REPLY }, { files: { "mix.lock": LOCK } }), RENAMED);
  await assert.rejects(call("locate", { [PACKAGE]: refusal }), /401/);
  await assert.rejects(call("locate", { [PACKAGE]: "" }), /JSON|empty/);
});

Deno.test("hex settings: keys go to their own service, and not to an override or a mirror", async () => {
  await using server = new Server({ "/api/repos/acme/packages/drum_ex": REPLY, [`/own${TARBALL}`]: TAR });
  await using other = new Server({ "/api/repos/acme/packages/drum_ex": REPLY });
  const home = {
    ".hex/hex.config": `{'$repos',#{<<"own">> => #{url => <<"${server.url}/own">>, auth_key => <<"own-key">>}}}.`,
  };
  const env = {
    HEX_API_URL: `${server.url}/api`,
    HEX_API_KEY: "api-key",
    HEX_MIRROR: other.url,
    HEX_REPOS_KEY: "repo-key",
  };
  using made = machine(hex, { home, env });
  using overridden = machine(hex, { home, env, override: other.url });
  for (const [{ ecosystem, context }, name] of [[made, "hexpm:acme"], [made, "own"], [overridden, "hexpm:acme"]]) {
    assert.equal((await ecosystem.locate(inRepository(name), context)).repository, repository);
    assert.equal(await ecosystem.isPrivate(inRepository(name), context), true);
  }
  const keys = [server, other].map(({ requests }) => requests.map(({ headers }) => headers.get("authorization")));
  assert.deepEqual(keys, [["api-key", "own-key"], [null]]);
  const mirrored = await made.ecosystem.archive(DRUM, made.context);
  assert.deepEqual([mirrored.url, mirrored.authorization], [other.url + TARBALL, undefined]);
  await assert.rejects(
    made.ecosystem.locate(inRepository("elsewhere"), made.context),
    /elsewhere of drum_ex is not known/,
  );
});

Deno.test("hex archive: the lock's checksum, old or new, else the registry's", async () => {
  const routes = { [TARBALL]: TAR, [`${PACKAGE}/releases/0.9.1`]: { checksum: "EE" } };
  const locked = (algorithm, value) => ({ release: { ...DRUM, checksums: [{ algorithm, value }] } });
  const checksum = async (options) => {
    const { checksum, checksumFrom, inner } = await call("archive", routes, options);
    return [checksum.value, checksumFrom, inner];
  };
  assert.deepEqual(await checksum(locked("sha256", "bb")), ["bb", "lock", "contents.tar.gz"]);
  assert.deepEqual(await checksum(locked("hex-inner", sha256(...Object.values(PARTS)))), [
    sha256(TAR),
    "lock",
    "contents.tar.gz",
  ]);
  assert.deepEqual(await checksum({}), ["ee", "registry", "contents.tar.gz"]);
  await assert.rejects(checksum(locked("hex-inner", "aa")), /checksum mismatch.*the lockfile/);
});

Deno.test("hex releases: dates, retirements and the latest", async () => {
  const reply = {
    releases: [{ version: "1.0.0", inserted_at: "2024-01-02T00:00:00Z" }, DRUM, { version: null }],
    retirements: { "0.9.1": { reason: "security", message: "leaks" } },
    latest_stable_version: null,
    latest_version: "1.0.0",
  };
  assert.deepEqual(await call("releases", { [PACKAGE]: reply }), {
    releases: [
      { version: "1.0.0", published: "2024-01-02T00:00:00Z" },
      { version: "0.9.1", published: undefined, withdrawn: { kind: "retired", reason: "security: leaks" } },
    ],
    labels: { latest: "1.0.0" },
  });
});

Deno.test("hex installed: the unpacked or cached copy of the same version answers", async () => {
  const unpacked = { files: { "mix.lock": LOCK, "deps/drum/hex_metadata.config": METADATA } };
  for (const options of [unpacked, { home: { ".hex/packages/hexpm/drum_ex-0.9.1.tar": TAR } }]) {
    using made = machine(hex, options);
    assert.deepEqual(await made.ecosystem.locateInstalled(DRUM, made.context), RENAMED);
    assert.equal(await made.ecosystem.locateInstalled({ ...DRUM, version: "1.0.0" }, made.context), undefined);
  }
});

const token = (name, expires = 4102444800) => `#{access_token => <<"${name}">>,expires_at => ${expires}}`;
const USER = `{'$oauth_token',\n ${token("user")}}.`;
const repos = (name, fields) => `${USER}\n{'$repos',#{<<"${name}">> => #{${fields}}}}.`;

for (
  const [title, name, config, env, expected] of [
    ["the user's token", "hexpm:acme", USER, {}, ["Bearer user", "Bearer user"]],
    ["a token with string keys", "hexpm:acme", USER.replace(/(\w+) =>/g, '<<"$1">> =>'), {}, [
      "Bearer user",
      "Bearer user",
    ]],
    ["keys before the user's token", "hexpm:acme", USER, { HEX_API_KEY: "a", HEX_REPOS_KEY: "r" }, ["a", "r"]],
    [
      "a repository's token",
      "hexpm:acme",
      repos("hexpm:acme", `auth_key => <<"k">>,oauth_token => ${token("own")}`),
      {},
      [
        "Bearer user",
        "Bearer own",
      ],
    ],
    [
      "the key, once its token has expired",
      "hexpm:acme",
      repos("hexpm:acme", `auth_key => <<"k">>,oauth_token => ${token("own", 1)}`),
      {},
      ["Bearer user", "k"],
    ],
    ["no token to another repository", "own", repos("own", 'url => <<"https://own.example.test">>'), {}, [
      undefined,
      undefined,
    ]],
    ["no token to a mirror", "hexpm", USER, { HEX_MIRROR: "https://mirror.example.test" }, ["Bearer user", undefined]],
    ["no token to the override", "hexpm:acme", USER, { STUDY_DEPS_REGISTRY_HEX: "https://other.example.test" }, [
      undefined,
      undefined,
    ]],
  ]
) {
  Deno.test(`hex settings: the API and the repository are sent ${title}`, async () => {
    using made = machine(hex, { home: { ".hex/hex.config": config }, env });
    const { api, tarballs } = await resolveEndpoints(inRepository(name), made.context);
    assert.deepEqual([api?.authorization, tarballs.authorization], expected);
  });
}

Deno.test("hex settings: an expired login gets a hint, and a public package needs none", async () => {
  await using server = new Server({ [PACKAGE]: ({ headers }) => headers.has("authorization") ? refusal() : REPLY });
  const env = { HEX_API_URL: `${server.url}/api`, HEX_TRUSTED_MIRROR_URL: server.url };
  using expired = machine(hex, { env, home: { ".hex/hex.config": `{'$oauth_token',${token("user", 1)}}.` } });
  await assert.rejects(expired.ecosystem.locate(inRepository("hexpm:acme"), expired.context), {
    message: /login to Hex has expired/,
    hint: /mix hex\.user auth/,
  });
  assert.ok(server.requests.every(({ headers }) => !headers.has("authorization")));
  using revoked = machine(hex, { env, home: { ".hex/hex.config": USER } });
  assert.equal((await revoked.ecosystem.releases(DRUM, revoked.context)).releases.length, 1);
});
