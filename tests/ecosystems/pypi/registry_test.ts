import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { zip } from "../../support/archives.ts";
import { machine } from "../../support/plugin.ts";
import { Server } from "../../support/server.ts";
import { COMMIT, plugin } from "./support.ts";

const INK = { name: "ink", version: "1.0" };
const REPO = "https://github.com/ann/ink";
const RELEASE = "/pypi/ink/1.0/json";
const PROVENANCE = "/integrity/ink/1.0/ink-1.0.tar.gz/provenance";
const METADATA =
  `Name: ink\nProject-URL: Funding, https://github.com/sponsors/ann\nProject-URL: Source, ${REPO}\n\nHome-page: no`;
const WHEEL = "ink-1.0-py3-none-any.whl";
const info = { project_urls: { Funding: "https://github.com/sponsors/ann", "Source Code": REPO } };
const file = (filename, sha256, more = {}) => ({ filename, url: `/files/${filename}`, digests: { sha256 }, ...more });
const status = (code, headers = {}) => () => new Response("", { status: code, headers });

/** Calls a method of the plugin against a loopback registry, or with `isIndex` a private index. */
async function ask(method, routes, release = INK, isIndex = false) {
  await using server = new Server(routes);
  using made = machine(
    plugin,
    isIndex
      ? { env: { PIP_CONFIG_FILE: "/dev/null", PIP_INDEX_URL: `${server.url}/simple/` } }
      : { override: server.url },
  );
  return { answer: await made.ecosystem[method](release, made.context), paths: server.paths, url: server.url };
}

function provenance(repository, ref) {
  const extension = (
    id,
    text,
  ) => [0x2b, 6, 1, 4, 1, 0x83, 0xbf, 0x30, 1, id, 4, text.length + 2, 12, text.length, ...Buffer.from(text)];
  const certificate = Buffer.from([...extension(12, repository), ...extension(13, COMMIT), ...extension(14, ref)])
    .toString("base64");
  return { attestation_bundles: [{ attestations: [{ verification_material: { certificate } }] }] };
}

Deno.test("pypi locate: an old release costs one request", async () => {
  const urls = [file("ink-1.0.tar.gz", "aa", { upload_time_iso_8601: "2020-01-01T00:00:00Z" })];
  const { answer, paths } = await ask("locate", { [RELEASE]: { info, urls } });
  assert.deepEqual([answer, paths], [{ repository: REPO }, [RELEASE]]);
});

Deno.test("pypi locate: redirects, 429, nulls, 404, 401 and empty replies", async () => {
  let calls = 0;
  const busy = () => calls++ ? { info } : status(429, { "retry-after": "0" })();
  assert.deepEqual((await ask("locate", { [RELEASE]: status(301, { location: "/b" }), "/b": busy })).answer, {
    repository: REPO,
  });
  assert.deepEqual(
    (await ask("locate", { [RELEASE]: { info: { project_urls: null, home_page: "" }, urls: null } })).answer,
    {},
  );
  assert.equal((await ask("locate", {})).answer, undefined);
  assert.equal((await ask("locate", { [RELEASE]: {}, "/simple/ink/": "" })).answer, undefined);
  await assert.rejects(ask("locate", { [RELEASE]: status(401) }), { status: 401 });
});

Deno.test("pypi locate: attestations", async () => {
  const locate = async (reply) =>
    (await ask("locate", { [RELEASE]: { info, urls: [file("ink-1.0.tar.gz", "aa")] }, [PROVENANCE]: reply })).answer;
  const commits = [{ id: COMMIT, source: "PyPI's attestation" }];
  assert.deepEqual(await locate(provenance(REPO, "refs/tags/v1.0")), { repository: REPO, commits, tag: "v1.0" });
  assert.match((await locate(provenance(REPO, "refs/heads/main"))).commits[0].doubt, /branch/);
  assert.deepEqual(await locate(provenance(`${REPO}-wheels`, "refs/tags/v1.0")), { repository: REPO });
  assert.deepEqual(await locate(status(403)), { repository: REPO });
});

const retryAtOnce = (code) => status(code, { "retry-after": "0" });

for (
  const [what, reply, isFailure] of [
    ["a server error", retryAtOnce(503), true],
    ["a rate limit", retryAtOnce(429), true],
    ["JSON that is cut short", '{"attestation_bundles": [', true],
    ["404", status(404), false],
    ["405 from a mirror", status(405), false],
    ["501 from a mirror", status(501), false],
    ["a mirror's web page", "<!doctype html><title>Index</title>", false],
  ]
) {
  Deno.test(`pypi locate: the origin is ${isFailure ? "incomplete" : "complete"} if provenance gives ${what}`, async () => {
    const routes = { [RELEASE]: { info, urls: [file("ink-1.0.tar.gz", "aa")] }, [PROVENANCE]: reply };
    const { incomplete, ...origin } = (await ask("locate", routes)).answer;
    assert.deepEqual(origin, { repository: REPO });
    if (isFailure) assert.match(incomplete, /attestation.*: ./);
    else assert.equal(incomplete, undefined);
  });
}

Deno.test("pypi locate: if served metadata fails, the origin is incomplete unless the wheel can be read", async () => {
  const routes = {
    "/simple/ink/": `<a href="/files/${WHEEL}" data-core-metadata=true>`,
    [`/files/${WHEEL}.metadata`]: retryAtOnce(503),
  };
  assert.match((await ask("locate", routes, INK, true)).answer.incomplete, /metadata.*503/);
  const wheel = await zip({ "ink-1.0.dist-info/METADATA": METADATA });
  const { answer } = await ask("locate", { ...routes, [`/files/${WHEEL}`]: wheel }, INK, true);
  assert.deepEqual(answer, { repository: REPO });
});

Deno.test("pypi locate: a simple index, by served metadata or the wheel's own", async () => {
  const page = (more) =>
    `<a data-requires-python=">=3" href="../../files/${WHEEL}" ${more}>x</a><a href="ink-2.0.zip">`;
  const served = await ask(
    "locate",
    { "/simple/ink/": page("data-core-metadata=true"), [`/files/${WHEEL}.metadata`]: METADATA },
    INK,
    true,
  );
  assert.deepEqual([served.answer, served.paths.length], [{ repository: REPO }, 2]);
  const wheel = await zip({ "ink-1.0.dist-info/METADATA": METADATA });
  assert.deepEqual((await ask("locate", { "/simple/ink/": page(""), [`/files/${WHEEL}`]: wheel }, INK, true)).answer, {
    repository: REPO,
  });
});

Deno.test("pypi archive: the sdist, or the file that the lockfile has a checksum for", async () => {
  const routes = { [RELEASE]: { info, urls: [file(WHEEL, "bb"), file("ink-1.0.tar.gz", "aa")] } };
  const choose = async (checksums) => {
    const { url, strip, checksum, checksumFrom } = (await ask("archive", routes, { ...INK, checksums })).answer;
    return [url.split("/").pop(), strip, checksum.value, checksumFrom];
  };
  const digest = (value, file) => [{ algorithm: "sha256", value, file }];
  assert.deepEqual(await choose([]), ["ink-1.0.tar.gz", 1, "aa", "registry"]);
  assert.deepEqual(await choose(digest("bb")), [WHEEL, 0, "bb", "lock"]);
  assert.deepEqual(await choose(digest("cc", "ink-1.0.tar.gz")), ["ink-1.0.tar.gz", 1, "cc", "lock"]);
  assert.deepEqual(await choose(digest("cc")), ["ink-1.0.tar.gz", 1, "cc", "lock"]);
});

Deno.test("pypi archive: the override replaces the file host, and an address needs no request", async () => {
  const urls = [{ filename: WHEEL, url: `https://files.pythonhosted.org/packages/${WHEEL}` }];
  const moved = await ask("archive", { [RELEASE]: { info, urls } });
  assert.equal(moved.answer.url, `${moved.url}/packages/${WHEEL}`);
  const direct = await ask("archive", {}, { ...INK, source: { kind: "url", url: "https://x.test/ink.zip" } });
  assert.deepEqual([direct.answer.url, direct.paths], ["https://x.test/ink.zip", []]);
});

Deno.test("pypi releases: dates and yanks, from either API", async () => {
  const when = "2024-01-01T00:00:00Z";
  const wanted = [{ version: "1.0", published: when, withdrawn: { kind: "yanked", reason: "bad" } }, {
    version: "2.0",
  }];
  const releases = {
    "1.0": [file(WHEEL, "aa", { upload_time_iso_8601: when, yanked: true, yanked_reason: "bad" })],
    "2.0": [],
  };
  const json = await ask("releases", { "/pypi/ink/json": { info: { version: "2.0" }, releases } });
  assert.deepEqual(json.answer, { releases: wanted, labels: { latest: "2.0" } });
  const files = [
    file(WHEEL, "aa", { "upload-time": when, yanked: "bad" }),
    file("Ink-2.0.zip", "bb", { yanked: false }),
  ];
  assert.deepEqual((await ask("releases", { "/simple/ink/": { files } })).answer, { releases: wanted });
  assert.equal((await ask("releases", {})).answer, undefined);
});

Deno.test("pypi locateInstalled: only the published copy of that version", async () => {
  const site = ".venv/lib/python3.12/site-packages";
  const files = {
    [`${site}/Ink-1.0.0.dist-info/METADATA`]: METADATA,
    [`${site}/pot-1.0.dist-info/METADATA`]: METADATA,
    [`${site}/pot-1.0.dist-info/direct_url.json`]: "{}",
  };
  using made = machine(plugin, { files });
  const locate = (name, version) => made.ecosystem.locateInstalled({ name, version }, made.context);
  assert.deepEqual([await locate("ink", "1.0"), await locate("ink", "1.1"), await locate("pot", "1.0")], [
    { repository: REPO },
    undefined,
    undefined,
  ]);
});

Deno.test("pypi locate: a deleted release has only the repository on its package's page", async () => {
  const { answer } = await ask("locate", { "/pypi/ink/json": { info: { ...info, version: "2.0" } } });
  assert.deepEqual(answer, { repository: REPO, isUnlisted: true });
});

Deno.test("pypi locateInstalled: a build for some hardware, in an active environment on Windows", async () => {
  using made = machine(plugin, {
    os: "windows",
    home: { "envs/a/Lib/site-packages/ink-1.0+cpu.dist-info/METADATA": METADATA },
    env: ({ home }) => ({ VIRTUAL_ENV: `${home}\\envs\\a` }),
  });
  assert.deepEqual(await made.ecosystem.locateInstalled(INK, made.context), { repository: REPO });
});
