import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { plan } from "../../../mod.ts";
import { zip } from "../../support/archives.ts";
import { machine } from "../../support/plugin.ts";
import { Server } from "../../support/server.ts";
import { World } from "../../support/world.ts";
import go from "../../../ecosystems/go/mod.ts";

const HASH = "a".repeat(40);
const KIT = { name: "acme.test/Kit", version: "v1.0.0" };
const AT = "/proxy.test/acme.test/!kit";
const INFO = `${AT}/@v/v1.0.0.info`;
const RECORD = { Origin: { VCS: "git", URL: "https://github.com/acme/kit", Subdir: "go", Hash: HASH } };
const PAGE = '<meta name="go-import" content="acme.test/Kit git https://github.com/acme/vanity.git">';
const status = (code, headers = {}) => () => new Response(null, { status: code, headers });

/** A machine on which `https://<host>/<path>` is the loopback server's `/<host>/<path>`. */
function world(routes = {}, { env = {}, ...options } = {}) {
  const server = new Server(routes);
  const made = machine(go, { env: { GOPROXY: "proxy.test,direct", ...env }, ...options });
  const local = (url) => url.replace(/^https?:\//, server.url);
  const { http, readArchive } = made.context;
  const context = {
    ...made.context,
    http: { text: (url, o) => http.text(local(url), o), json: (url, o) => http.json(local(url), o) },
  };
  return {
    server,
    ask: (method, release = KIT) => made.ecosystem[method](release, context),
    unpack: (archive) => readArchive({ ...archive, url: local(archive.url) }, () => true),
    async [Symbol.asyncDispose]() {
      made[Symbol.dispose]();
      await server[Symbol.asyncDispose]();
    },
  };
}

Deno.test("go locate: the proxy's record is enough, after a 429 and a redirect", async () => {
  const replies = [status(429, { "Retry-After": "0" }), status(302, { Location: "/moved" })];
  await using w = world({ [INFO]: () => replies.shift()(), "/moved": RECORD });
  const { repository, directory, commits } = await w.ask("locate");
  assert.deepEqual([repository, directory, commits[0].id], ["https://github.com/acme/kit", "go", HASH]);
  assert.deepEqual(w.server.paths, [INFO, INFO, "/moved"]);
});

for (
  const [what, reply, isFailure = false] of [
    ["no origin", { Version: "v1.0.0" }],
    ["null fields", { Origin: { VCS: null, URL: null, Hash: null } }],
    ["an empty reply", "", true],
    ["404", status(404)],
    ["410", status(410)],
    ["401", status(401), true],
    ["503", status(503, { "Retry-After": "0" }), true],
  ]
) {
  Deno.test(`go locate: asks the module's host after ${what}`, async () => {
    await using w = world({ [INFO]: reply, "/acme.test/Kit?go-get=1": () => new Response(PAGE, { status: 404 }) });
    const { incomplete, ...origin } = await w.ask("locate");
    assert.deepEqual(origin, { repository: "https://github.com/acme/vanity", directory: "" });
    if (isFailure) assert.match(incomplete, /proxy's record/);
    else assert.equal(incomplete, undefined);
  });
}

Deno.test("go locate: a path that names its repository needs no host, nor a proxy that knows it", async () => {
  await using w = world({}, { override: "https://mine.test" });
  const origin = await w.ask("locate", { name: "github.com/acme/kit/conf", version: "v3.0.0" });
  assert.deepEqual(origin, { repository: "https://github.com/acme/kit", directory: "conf" });
  assert.deepEqual(w.server.paths, ["/mine.test/github.com/acme/kit/conf/@v/v3.0.0+incompatible.info"]);
});

Deno.test("go locate: tells an unknown release from one without a repository, and from a refusal", async () => {
  await using w = world({ [INFO]: {}, [`${AT}/@v/v1.2.0.info`]: status(401) });
  assert.deepEqual(await w.ask("locate"), {});
  assert.equal(await w.ask("locate", { ...KIT, version: "v1.1.0" }), undefined);
  await assert.rejects(w.ask("locate", { ...KIT, version: "v1.2.0" }), { status: 401 });
});

for (const [separator, code, goesOn] of [[",", 404, true], [",", 403, false], ["|", 403, true]]) {
  Deno.test(`GOPROXY: after ${code} and \`${separator}\``, async () => {
    await using w = world({ "/first.test/*": status(code), [INFO]: RECORD }, {
      env: { GOPROXY: `first.test${separator}proxy.test` },
    });
    const url = await w.ask("archive").then((archive) => archive.url, () => undefined);
    assert.equal(url, goesOn ? `https:/${AT}/@v/v1.0.0.zip` : undefined);
  });
}

Deno.test("GOPRIVATE, as `go env -w` saves it, keeps the name from all but its own host", async () => {
  await using w = world({ "/acme.test/Kit": PAGE }, {
    os: "linux",
    home: { ".config/go/env": "GOPRIVATE=acme.test/*\n" },
  });
  assert.equal((await w.ask("locate")).repository, "https://github.com/acme/vanity");
  assert.equal(await w.ask("archive"), undefined);
  await assert.rejects(w.ask("releases"), /allows no proxy/);
  assert.deepEqual(w.server.paths, ["/acme.test/Kit"]);
  assert.deepEqual([await w.ask("isPrivate"), await w.ask("isPrivate", { name: "b.test/x" })], [true, false]);
});

Deno.test("GOPRIVATE with GONOPROXY=none uses the proxy but not the checksum database", async () => {
  await using w = world({}, { env: { GOPRIVATE: "acme.test", GONOPROXY: "none" } });
  assert.equal((await w.ask("archive")).checksum, undefined);
  assert.deepEqual(w.server.paths, []);
});

Deno.test("go archive: the zip is checked against go.sum, else the checksum database", async () => {
  const sha256 = (text, form) => createHash("sha256").update(text).digest(form);
  const top = "acme.test/Kit@v1.0.0";
  const value = sha256(`${sha256("Z", "hex")}  ${top}/Z.go\n${sha256("a", "hex")}  ${top}/a.go\n`, "base64");
  await using w = world({
    [`${AT}/@v/v1.0.0.zip`]: await zip({ [`${top}/a.go`]: "a", [`${top}/Z.go`]: "Z" }),
    "/sum.golang.org/lookup/acme.test/!kit@v1.0.0": `7\nacme.test/Kit v1.0.0 h1:${value}\n\ngo.sum database tree\n`,
  });
  const published = await w.ask("archive");
  assert.equal(published.checksumFrom, "registry");
  assert.equal(await (await w.unpack(published)).text("a.go"), "a");
  const locked = await w.ask("archive", { ...KIT, checksums: [{ algorithm: "h1", value: "other=" }] });
  await assert.rejects(w.unpack(locked), /checksum/);
});

Deno.test("go releases: retractions, deprecation and the latest release's date", async () => {
  await using w = world({
    [`${AT}/@v/list`]: "v1.2.0\nv1.0.0\nv2.0.0+incompatible\nv1.1.0\nv1.3.0-rc.1\njunk\n",
    [`${AT}/@v/v1.2.0.mod`]: "// Deprecated: use v3.\nmodule acme.test/Kit\n// Leaks.\nretract [v1.1.0, v1.2.0]\n",
    [INFO]: { Time: "2024-01-02T03:04:05Z" },
  });
  const { releases, labels } = await w.ask("releases");
  assert.deepEqual(labels, { latest: "v1.0.0" });
  assert.equal(releases.length, 5);
  assert.deepEqual(releases.slice(0, 2), [
    { version: "v1.0.0", published: "2024-01-02T03:04:05Z", withdrawn: { kind: "deprecated", reason: "use v3." } },
    { version: "v1.1.0", published: undefined, withdrawn: { kind: "retracted", reason: "Leaks." } },
  ]);
});

Deno.test("go releases: a module without a go.mod, one without tags, and none", async () => {
  const pseudo = "v0.0.0-20240102030405-0123456789ab";
  await using w = world({
    [`${AT}/@v/list`]: "v1.0.0\nv2.0.0+incompatible",
    [`${AT}/@v/v1.0.0.mod`]: "module acme.test/Kit\n",
    "/proxy.test/b.test/x/@v/list": "",
    "/proxy.test/b.test/x/@latest": { Version: pseudo },
  });
  assert.equal((await w.ask("releases")).labels.latest, "v2.0.0+incompatible");
  assert.equal((await w.ask("releases", { name: "b.test/x" })).labels.latest, pseudo);
  assert.equal(await w.ask("releases", { name: "b.test/y" }), undefined);
});

Deno.test("go locateInstalled: the module cache, with gopkg.in mapped to its repository", async () => {
  const record = { Origin: { ...RECORD.Origin, URL: "https://gopkg.in/twig.v1" } };
  await using w = world({}, { home: { "go/pkg/mod/cache/download/gopkg.in/twig.v1/@v/v1.0.0.info": record } });
  const installed = (version) => w.ask("locateInstalled", { name: "gopkg.in/twig.v1", version });
  assert.equal((await installed("v1.0.0")).repository, "https://github.com/go-twig/twig");
  assert.equal(await installed("v1.0.1"), undefined);
});

Deno.test("go locate: a host that fails does not lose a release that the proxy has", async () => {
  await using w = world({ [INFO]: {}, "/acme.test/Kit": status(302, { Location: "/acme.test/Kit" }) });
  const { incomplete, ...origin } = await w.ask("locate");
  assert.deepEqual(origin, {});
  assert.match(incomplete, /go-import page/);
});

const FAILING = { "/proxy.test/*": status(403) };
const HOSTED = { name: "github.com/acme/kit", version: "v1.0.0" };
const BY_PATH = { repository: "https://github.com/acme/kit", directory: "" };

for (const env of [{ GOPROXY: "off" }, { GOPROXY: "direct" }, { GOPRIVATE: "github.com/acme" }]) {
  Deno.test(`go locate: with ${JSON.stringify(env)} no proxy is asked, and the origin is complete`, async () => {
    await using w = world(FAILING, { env });
    assert.deepEqual([await w.ask("locate", HOSTED), w.server.paths], [BY_PATH, []]);
  });
}

Deno.test("go locate: a failed proxy loses nothing if the path and the version name the commit", async () => {
  await using w = world(FAILING);
  for (const version of ["v0.0.0-20240102030405-0123456789ab", "0123456789ab"]) {
    assert.deepEqual(await w.ask("locate", { ...HOSTED, version }), BY_PATH);
  }
  assert.match((await w.ask("locate", HOSTED)).incomplete, /^the proxy's record .* could not be fetched: .*403/);
});

Deno.test("go locate: a failed proxy loses nothing if the next one answers", async () => {
  await using w = world({ ...FAILING, "/next.test/*": {} }, { env: { GOPROXY: "proxy.test|next.test" } });
  assert.deepEqual(await w.ask("locate", HOSTED), BY_PATH);
});

Deno.test("go locate: offline, a path that names its repository is enough, without a warning", async () => {
  await using w = new World();
  const { results: [hosted, vanity] } = await plan(
    [HOSTED, KIT].map(({ name, version }) => `go:${name}@${version}`),
    w.options({ offline: true }),
  );
  assert.deepEqual([hosted.repository, vanity.repository, w.warnings], [BY_PATH.repository, null, []]);
  assert.match(vanity.error, /offline/);
});

Deno.test("a proxy without a list is asked for its latest", async () => {
  await using w = world({ [`${AT}/@latest`]: { Version: "v1.0.0" } });
  assert.deepEqual((await w.ask("releases")).labels, { latest: "v1.0.0" });
});
