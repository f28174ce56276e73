import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { findRegistry } from "../../../ecosystems/cargo/settings.ts";
import { tarball } from "../../support/archives.ts";
import { writeFiles } from "../../support/folder.ts";
import { machine } from "../../support/plugin.ts";
import { Server } from "../../support/server.ts";
import cargo from "../../../ecosystems/cargo/mod.ts";

const COMMIT = "c".repeat(40);
const REPOSITORY = "https://github.com/acme/fire";
const EMBER = { name: "ember", version: "1.0.0" };
const [INDEX, DOWNLOAD] = ["/em/be/ember", "/dl/ember/1.0.0/download"];
const status = (code, headers = {}) => () => new Response(null, { status: code, headers });
const lines = (...entries) => entries.map((entry) => JSON.stringify(entry)).join("\n");

function crateFiles(folder, { name, version } = EMBER, links = `repository = "${REPOSITORY}"`, dirty = false) {
  return {
    [`${folder}/Cargo.toml`]: `[package]\nname = "${name}"\nversion = "${version}"\n${links}`,
    [`${folder}/.cargo_vcs_info.json`]: JSON.stringify({ git: { sha1: COMMIT, dirty }, path_in_vcs: "crates/ember" }),
  };
}

/** A registry that serves one crate, and a machine whose every index is that registry. */
async function world({ release = EMBER, files = crateFiles("top", release), overridden = true } = {}) {
  const bytes = await tarball(files);
  const cksum = createHash("sha256").update(bytes).digest("hex");
  const server = new Server({ [INDEX]: lines({ name: release.name, vers: release.version, cksum }) });
  server.route("/config.json", { dl: `${server.url}/dl`, api: server.url });
  server.route(`/dl/${release.name}/${release.version}/download`, bytes);
  const made = machine(cargo, {
    override: overridden ? server.url : undefined,
    home: {
      ".cargo/config.toml": `source.crates-io.replace-with = "corp"\nregistries.corp.index = "sparse+${server.url}/"`,
      ".cargo/credentials.toml": 'registries.corp.token = "secret"',
    },
  });
  return {
    ...made,
    server,
    cksum,
    ask: (method, asked = EMBER) => made.ecosystem[method](asked, made.context),
    tokens: () => server.requests.map(({ headers }) => headers.get("authorization")),
    async [Symbol.asyncDispose]() {
      made[Symbol.dispose]();
      await server[Symbol.asyncDispose]();
    },
  };
}

Deno.test("cargo locate: the crate names its repository, folder and commit; an override gets no token", async () => {
  await using w = await world();
  const { repository, directory, commits: [{ id, doubt }] } = await w.ask("locate");
  assert.deepEqual([repository, directory, id, doubt], [REPOSITORY, "crates/ember", COMMIT, undefined]);
  assert.deepEqual(w.tokens(), [null, null, null]);
});

Deno.test("cargo locate: the lock's checksum saves the index request, and is enforced", async () => {
  await using w = await world();
  const locked = (value) => ({ ...EMBER, checksums: [{ algorithm: "sha256", value }] });
  assert.equal((await w.ask("locate", locked(w.cksum))).repository, REPOSITORY);
  assert.equal((await w.ask("archive", locked(w.cksum))).checksumFrom, "lock");
  assert.deepEqual(w.server.paths, ["/config.json", DOWNLOAD]);
  await assert.rejects(w.ask("locate", locked("0".repeat(64))), /checksum/);
});

Deno.test("cargo locate: a dirty tree gets a warning, and a homepage may be the repository", async () => {
  const links = `repository = ""\nhomepage = "${REPOSITORY}"\ndocumentation = "https://docs.rs/ember"`;
  await using w = await world({ files: crateFiles("top", EMBER, links, true) });
  const { repository, commits } = await w.ask("locate");
  assert.equal(repository, REPOSITORY);
  assert.match(commits[0].doubt, /uncommitted/);
});

Deno.test("cargo locate: the index's spelling of name and version is the one downloaded", async () => {
  const release = { name: "Ember", version: "1.0.0+zlib.1" };
  await using w = await world({ release });
  assert.deepEqual((await w.ask("locate")).movedTo, release);
});

Deno.test("cargo locate: survives a 429, a redirect, junk lines and null fields", async () => {
  await using w = await world();
  const replies = [status(429, { "Retry-After": "0" }), status(302, { Location: "/moved" })];
  w.server.route(INDEX, () => replies.shift()());
  w.server.route("/moved", `{"1.0.0\n${lines({ name: null, vers: "1.0.0", cksum: null, yanked: null })}`);
  assert.equal((await w.ask("locate")).repository, REPOSITORY);
});

for (const [what, reply] of [["404", undefined], ["451", status(451)], ["an empty reply", ""]]) {
  Deno.test(`cargo: ${what} from the index means no such crate`, async () => {
    await using w = await world();
    w.server.route(INDEX, reply);
    assert.deepEqual([await w.ask("locate"), await w.ask("releases")], [undefined, undefined]);
  });
}

for (const [reply, error] of [[status(401), { status: 401 }], [{ dl: null }, /where to download/]]) {
  Deno.test(`cargo locate: a config.json that is unusable is an error (${error.status ?? "null"})`, async () => {
    await using w = await world();
    w.server.route("/config.json", reply);
    await assert.rejects(w.ask("locate"), error);
  });
}

Deno.test("cargo: a replacement source gets its token, and another download host does not", async () => {
  await using w = await world({ overridden: false });
  await using other = new Server({ [DOWNLOAD]: w.server.routes.get(DOWNLOAD) });
  w.server.route("/config.json", { dl: `${other.url}/dl`, "auth-required": true });
  assert.equal((await w.ask("locate")).repository, REPOSITORY);
  assert.deepEqual(w.tokens(), ["secret", "secret"]);
  assert.equal(other.requests[0].headers.get("authorization"), null);
  assert.equal(await w.ask("isPrivate"), true);
});

Deno.test("cargo: neither a lock nor a project's configuration can send the user's token elsewhere", async () => {
  await using w = await world({ overridden: false });
  await using other = new Server();
  writeFiles(w.folder, { ".cargo/config.toml": `registries.corp.index = "sparse+${other.url}/a"` });
  for (const registry of ["corp", `sparse+${other.url}/b`]) {
    await w.ask("releases", { ...EMBER, source: { kind: "registry", registry } });
  }
  assert.deepEqual(other.requests.map(({ headers }) => headers.get("authorization")), [null, null]);
});

const CORP = { ...EMBER, source: { kind: "registry", registry: "my-corp" } };
const mirror = (table) => ({ ".cargo/config": `source.crates-io.replace-with = "m"\n[source.m]\n${table}` });

for (
  const [what, pkg, options, expected, isPrivate] of [
    ["the default", EMBER, {}, ["https://index.crates.io", undefined], false],
    ["vendored crates", EMBER, { files: mirror('directory = "v"') }, ["https://index.crates.io", undefined], false],
    [
      "a mirror",
      EMBER,
      { files: mirror('registry = "sparse+https://m.test/i/"') },
      ["https://m.test/i", undefined],
      true,
    ],
    ["a git index", EMBER, { files: mirror('registry = "https://m.test/i.git"') }, /not a sparse index/, true],
    ["a loop", EMBER, { files: mirror('replace-with = "m"') }, /not defined/, true],
    ["an unknown name", CORP, {}, /not defined/, true],
    [
      "the environment",
      CORP,
      { env: { CARGO_REGISTRIES_MY_CORP_INDEX: "sparse+https://c.test/", CARGO_REGISTRIES_MY_CORP_TOKEN: "t" } },
      ["https://c.test", "t"],
      true,
    ],
  ]
) {
  Deno.test(`cargo settings: ${what}`, async () => {
    using made = machine(cargo, options);
    const registry = findRegistry(pkg, made.context);
    if (expected instanceof RegExp) await assert.rejects(registry, expected);
    else assert.deepEqual(Object.values(await registry), expected);
    assert.equal(await made.ecosystem.isPrivate(pkg, made.context), isPrivate);
  });
}

Deno.test("cargo releases: yanked ones are marked, and missing dates come from the API if it answers", async () => {
  await using w = await world();
  w.server.route(INDEX, lines({ vers: "1.0.0" }, { vers: "1.1.0", yanked: true }, { vers: "2.0.0-rc.1" }));
  w.server.route("/api/v1/crates/ember", { versions: [{ num: "1.1.0", created_at: "2024-01-02" }] });
  w.server.route("/3/a/ash", lines({ vers: "1.0.0" }));
  w.server.route("/api/v1/crates/ash", status(403));
  w.server.route("/1/x", lines({ vers: "1.0.0", pubtime: "2025-01-02" }));
  const { releases, labels } = await w.ask("releases");
  assert.deepEqual(labels, { latest: "1.0.0" });
  assert.deepEqual(releases[1], { version: "1.1.0", published: "2024-01-02", withdrawn: { kind: "yanked" } });
  assert.equal((await w.ask("releases", { name: "ash" })).labels.latest, "1.0.0");
  assert.equal((await w.ask("releases", { name: "x" })).releases[0].published, "2025-01-02");
  assert.equal(w.server.paths.at(-1), "/1/x");
});

Deno.test("cargo locateInstalled: the same version from the same registry, cached or vendored", async () => {
  const [ash, oak] = [{ name: "ash", version: "1.0.0" }, { name: "oak", version: "1.0.0" }];
  using made = machine(cargo, {
    files: { ...mirror('directory = "vendor"'), ...crateFiles("vendor/ash", ash) },
    home: {
      ...crateFiles(".cargo/registry/src/index.crates.io-1949cf8c6b5b557f/ember-1.0.0"),
      ...crateFiles(".cargo/registry/src/corp.test-0123456789abcdef/oak-1.0.0", oak),
    },
  });
  const source = { kind: "registry", registry: "sparse+https://corp.test/index/" };
  const asked = [EMBER, ash, { ...oak, source }, { ...ash, version: "2.0.0" }, oak, { ...EMBER, source }];
  const found = await Promise.all(asked.map((release) => made.ecosystem.locateInstalled(release, made.context)));
  assert.deepEqual(found.map((origin) => origin?.commits[0].id), [
    COMMIT,
    COMMIT,
    COMMIT,
    undefined,
    undefined,
    undefined,
  ]);
});

Deno.test("cargo locate: of two lines for one version, the later wins", async () => {
  await using w = await world();
  w.server.route(INDEX, lines(...["0".repeat(64), w.cksum].map((cksum) => ({ name: "ember", vers: "1.0.0", cksum }))));
  assert.equal((await w.ask("locate")).repository, REPOSITORY);
});
