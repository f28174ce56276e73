import assert from "node:assert/strict";
import { queryRemotes } from "../../../ecosystems/maven/requests.ts";
import { findMirror } from "../../../ecosystems/maven/settings_xml.ts";
import { machine } from "../../support/plugin.ts";
import { Server } from "../../support/server.ts";
import { element, elements, pom, profile, repositories, repository, settings } from "./poms.ts";
import maven from "../../../ecosystems/maven/mod.ts";

const WIRE = { name: "io.acme:wire", version: "1.0" };
const ROUTES = repository("", { "io.acme:wire:1.0": "" });
const CENTRAL = "https://repo.maven.apache.org/maven2";
const GOOGLE = "https://dl.google.com/dl/android/maven2";
const CORP = "https://repo.example.test/m2";

const from = (...urls) => ({ ...WIRE, source: { kind: "registry", registry: urls.join(" ") } });
const mirror = (url, of, extra = {}) =>
  element("mirrors", element("mirror", elements({ id: "corp", url, mirrorOf: of, ...extra })));
const login = (fields) => element("servers", element("server", elements({ id: "corp", ...fields })));
const declaring = (urls) => ({ "pom.xml": pom("my:app:1", repositories(urls)) });
const GRADLE_DOWN = { isDown: true, files: { "build.gradle": "" } };
const FROM_CENTRAL = { ".m2/repository/io/acme/wire/0.9/_remote.repositories": "#NOTE\nwire-0.9.jar>central=\n" };

/** The repositories that would be asked, in order, when none has the package and `CORP` may fail. No request is made. */
async function asked(pkg, options) {
  using made = machine(maven, options);
  const urls = [];
  await queryRemotes(pkg, made.context, ({ remote: { url } }) => {
    urls.push(url);
    const failure = Object.assign(new Error("down"), { status: options.status });
    return options.isDown && url === CORP ? Promise.reject(failure) : Promise.resolve(undefined);
  }).catch(() => urls.push("error"));
  return urls;
}

for (
  const [title, pkg, options, urls] of [
    ["Central, then Google", WIRE, {}, [CENTRAL, GOOGLE]],
    ["Google first for its own groups", { ...WIRE, name: "androidx.core:core" }, {}, [GOOGLE, CENTRAL]],
    ["Central before other public ones", from("https://jitpack.io", CENTRAL), {}, [
      CENTRAL,
      "https://jitpack.io",
      GOOGLE,
    ]],
    ["private ones first", from(CENTRAL, CORP), {}, [CORP, CENTRAL]],
    ["only what the build declares", from(CORP), {}, [CORP]],
    ["the project's repositories for a bare spec", WIRE, { files: declaring({ corp: CORP }) }, [CORP, CENTRAL]],
    ["an active profile's repositories", WIRE, {
      home: settings(element("profiles", profile(element("activeByDefault", "true"), repositories({ central: CORP })))),
    }, [CORP]],
    ["one mirror for all", from("https://jitpack.io", CENTRAL), { home: settings(mirror(CORP, "*")) }, [CORP]],
    ["a mirror by the POM's id", from("https://old.example.test"), {
      files: declaring({ old: "https://old.example.test/" }),
      home: settings(mirror(CORP, "old")),
    }, [CORP]],
    ["no blocked repository", from("http://old.example.test", CORP), {
      home: settings(mirror("http://blocked.example.test", "external:http:*", { blocked: "true" })),
    }, [CORP]],
    ["the override alone", from(CENTRAL), { override: CORP, home: settings(mirror("https://m.example.test", "*")) }, [
      CORP,
    ]],
    ["Central after a private one fails", from(CORP, CENTRAL), { isDown: true }, [CORP, CENTRAL, "error"]],
    ["no public one after Gradle's private one fails", from(CORP, CENTRAL), GRADLE_DOWN, [CORP, "error"]],
    ["Central after Gradle's private one refuses", from(CORP, CENTRAL), { ...GRADLE_DOWN, status: 401 }, [
      CORP,
      CENTRAL,
      "error",
    ]],
    ["no public one after a 401 that Gradle's credentials would have avoided", from(CORP, CENTRAL), {
      ...GRADLE_DOWN,
      files: { "build.gradle": "credentials(PasswordCredentials)" },
      status: 401,
    }, [CORP, "error"]],
    ["no public one after a private one that cannot be asked", from("s3://bucket/m2", CENTRAL), {}, ["error"]],
    ["nothing when the settings are broken", WIRE, { home: settings("<mirrors>") }, ["error"]],
    ["a public one that the build asks first", from(CENTRAL, CORP), GRADLE_DOWN, [CORP, CENTRAL, "error"]],
    ["a public one that Maven got it from", from(CORP, CENTRAL), { ...GRADLE_DOWN, home: FROM_CENTRAL }, [
      CORP,
      CENTRAL,
      "error",
    ]],
  ]
) {
  Deno.test(`asks ${title}`, async () => assert.deepEqual(await asked(pkg, options), urls));
}

for (
  const [title, pkg, options, expected] of [
    ["Central's", WIRE, { override: CORP }, false],
    ["a well-known public repository's", from("https://jitpack.io", CENTRAL), {}, false],
    ["a company repository's", from(CORP, CENTRAL), {}, true],
    ["a company mirror's", WIRE, { home: settings(mirror(CORP, "central")) }, true],
    ["any, when the settings are broken", WIRE, { home: settings("<mirrors>") }, true],
    ["one that Maven got from Central", from(CORP, CENTRAL), { home: FROM_CENTRAL }, false],
  ]
) {
  Deno.test(`isPrivate: ${title}`, async () => {
    using made = machine(maven, options);
    assert.equal(await made.ecosystem.isPrivate(pkg, made.context), expected);
  });
}

Deno.test("a mirror that names the id wins over earlier patterns, and exclusions apply", () => {
  const mirrors = [{ id: "most", of: ["external:*", "!own"] }, { id: "exact", of: ["central"] }];
  const found = [["central", CENTRAL], ["other", CORP], ["own", CORP], ["local", "http://localhost/m2"]]
    .map(([id, url]) => findMirror({ id, url }, mirrors)?.id);
  assert.deepEqual(found, ["exact", "most", undefined, undefined]);
});

// Made by `mvn --encrypt-master-password example-master` and `mvn --encrypt-password example-password`.
const SECURITY = element("settingsSecurity", element("master", "{HXVD/hkGCGkH2qEB8Www2fIkExR0QyhHztmv/LUwZTU=}"));
const ENCRYPTED = "{lDUfrqKzHpwHN2NX5dhr1yrvolttvQjVzLBYSZUuNm2GG9+6iruBPHs9gtkVB/E6}";
const BASIC = `Basic ${btoa("me:example-password")}`;
const HEADER = element("httpHeaders", element("property", elements({ name: "Authorization", value: "Bearer t" })));

for (
  const [title, fields, security, expected] of [
    ["a password from the environment", { username: "me", password: "${env.PASSWORD}" }, "", BASIC],
    ["an encrypted password", { username: "me", password: ENCRYPTED }, SECURITY, BASIC],
    ["nothing without the master password", { username: "me", password: ENCRYPTED }, "", null],
    ["a header", { configuration: HEADER }, "", "Bearer t"],
  ]
) {
  Deno.test(`a mirror is sent ${title}`, async () => {
    await using server = new Server(ROUTES);
    const home = { ...settings(mirror(server.url, "*"), login(fields)), ".m2/settings-security.xml": security };
    using made = machine(maven, { home, env: { PASSWORD: "example-password" } });
    const archive = await made.ecosystem.archive(WIRE, made.context);
    assert.deepEqual(server.requests.map(({ headers }) => headers.get("authorization")), [expected, expected]);
    assert.equal(archive.authorization ?? null, expected);
  });
}

Deno.test("neither a POM that reuses a server's id nor the override gets its credentials", async () => {
  await using server = new Server(ROUTES);
  const home = settings(mirror(CORP, "other"), login({ username: "me", password: "secret" }));
  for (const options of [{ files: declaring({ corp: server.url }) }, { override: server.url }]) {
    using made = machine(maven, { home, ...options });
    await made.ecosystem.locate(from(server.url), made.context);
  }
  assert.deepEqual(server.requests.map(({ headers }) => headers.get("authorization")), [null, null]);
});

Deno.test("a 401 from a private repository says where to put its credentials", async () => {
  await using server = new Server({ "/*": () => new Response("", { status: 401 }) });
  using made = machine(maven);
  await assert.rejects(made.ecosystem.locate(from(server.url), made.context), { hint: /<server>/ });
});

Deno.test("the listings of several repositories are merged", async () => {
  const listing = (version) =>
    `<metadata><versioning><versions><version>${version}</version></versions></versioning></metadata>`;
  await using server = new Server({ "/a/*": listing("1.0"), "/b/*": listing("2.0") });
  using made = machine(maven);
  const { releases } = await made.ecosystem.releases(from(`${server.url}/a`, `${server.url}/b`), made.context);
  assert.deepEqual(releases, [{ version: "1.0" }, { version: "2.0" }]);
});

Deno.test("public versions are merged with private ones, unless Gradle filters its repositories", async () => {
  for (const [script, expected] of [["", [CORP, CENTRAL]], ["repositories { exclusiveContent { } }", [CORP]]]) {
    using made = machine(maven, { files: { "settings.gradle": script } });
    const query = ({ remote }) => Promise.resolve(remote.url);
    assert.deepEqual(await queryRemotes(from(CORP, CENTRAL), made.context, query, { isMerged: true }), expected);
  }
});

Deno.test("a repository that refuses is passed over, and is reported if nothing is found", async () => {
  await using server = new Server({
    ...repository("/good", { "io.acme:wire:1.0": "" }),
    "/good/io/acme/wire/maven-metadata.xml": "<metadata><version>1.0</version></metadata>",
    "/good/io/acme/wire/1.0/wire-1.0-sources.jar.sha1": () => new Response("", { status: 403 }),
    "/403/*": () => new Response("", { status: 403 }),
    "/401/*": () => new Response("", { status: 401 }),
  });
  using made = machine(maven);
  const { ecosystem, context } = made;
  for (const [status, incomplete] of [[403, /^$/], [401, /versions may be missing.*answered 401/]]) {
    const wire = from(`${server.url}/${status}`, `${server.url}/good`);
    assert.deepEqual(await ecosystem.locate(wire, context), {});
    assert.match((await ecosystem.archive(wire, context)).url, /\/good\//);
    assert.match((await ecosystem.releases(wire, context)).incomplete ?? "", incomplete);
    await assert.rejects(ecosystem.locate({ ...wire, version: "2.0" }, context), { status });
  }
});
