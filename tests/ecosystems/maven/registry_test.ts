import assert from "node:assert/strict";
import maven from "../../../ecosystems/maven/mod.ts";
import { machine } from "../../support/plugin.ts";
import { Server } from "../../support/server.ts";
import { cache, element, elements, modules, parent, pom, properties, relocation, repository, scm } from "./poms.ts";

const WIRE = { name: "io.acme:wire", version: "1.0" };
const FOLDER = "/io/acme/wire";
const HOME = "https://github.com/acme/wire";
const OWN = scm({ connection: "scm:git:git://github.com/acme/wire.git" });

async function ask(method, routes, release = WIRE) {
  await using server = new Server(routes);
  using made = machine(maven, { override: server.url });
  return { answer: await made.ecosystem[method](release, made.context), paths: server.paths, url: server.url };
}

const organisation = (fields) => ({ "io.acme:org:7": scm(fields) });

for (
  const [title, body, others, origin] of [
    [
      "its own scm and tag",
      [scm({ connection: "scm:git:git@github.com:acme/wire.git", tag: "v${project.version}" })],
      {},
      {
        repository: HOME,
        tag: "v1.0",
      },
    ],
    ["a folder in the web address", [scm({ url: `${HOME}/tree/main/core`, tag: "HEAD" })], {}, {
      repository: HOME,
      directory: "core",
    }],
    ["the parent released with it", [parent("io.acme:root:1.0")], {
      "io.acme:root:1.0": scm({ url: "https://github.com/acme/${project.artifactId}" }),
    }, { repository: "https://github.com/acme/root" }],
    ["a parent that lists it", [parent("io.acme:root:7")], { "io.acme:root:7": [OWN, modules("libs/wire")] }, {
      repository: HOME,
    }],
    ["a parent's property", [parent("io.acme:org:7"), scm({ url: "${forge}/wire" })], {
      "io.acme:org:7": properties({ forge: "https://github.com/acme" }),
    }, { repository: HOME }],
    [
      "an organisation's template",
      [parent("io.acme:org:7")],
      organisation({ url: "https://github.com/acme/${project.artifactId}" }),
      {
        repository: HOME,
      },
    ],
    [
      "nothing in an organisation's own scm",
      [parent("io.acme:org:7")],
      organisation({ url: `${HOME}-org`, tag: "org-7" }),
      {},
    ],
    [
      "the home page before an organisation's scm",
      [parent("io.acme:org:7"), element("url", HOME)],
      organisation({ url: `${HOME}-org` }),
      {
        repository: HOME,
      },
    ],
    [
      "nothing in Subversion",
      [scm({ connection: "scm:svn:https://example.test/wire/trunk", url: "https://example.test/wire" })],
      {},
      {},
    ],
    ["nothing in empty fields", ["<scm><url/></scm><url/>"], {}, {}],
    ["a relocation", [relocation("io.next")], { "io.next:wire:1.0": OWN }, {
      repository: HOME,
      movedTo: { name: "io.next:wire", version: "1.0" },
    }],
    ["the old POM when a relocation leads nowhere", [OWN, relocation("io.gone")], {}, { repository: HOME }],
    ["the last POM of circular relocations", [relocation("::2.0")], { "io.acme:wire:2.0": relocation("::1.0") }, {
      movedTo: { name: "io.acme:wire", version: "2.0" },
    }],
  ]
) {
  Deno.test(`locate finds ${title}`, async () => {
    assert.deepEqual((await ask("locate", repository("", { "io.acme:wire:1.0": body, ...others }))).answer, origin);
  });
}

Deno.test("locate makes one request when the POM names its repository", async () => {
  const { paths } = await ask("locate", repository("", { "io.acme:wire:1.0": [parent("io.acme:org:7"), OWN] }));
  assert.deepEqual(paths, [`${FOLDER}/1.0/wire-1.0.pom`]);
});

Deno.test("locate follows redirects and waits out a 429", async () => {
  const replies = [
    new Response("", { status: 429, headers: { "retry-after": "0" } }),
    new Response("", { status: 302, headers: { location: "/moved" } }),
  ];
  const routes = { [`${FOLDER}/*`]: () => replies.shift(), "/moved": pom("io.acme:wire:1.0", OWN) };
  assert.equal((await ask("locate", routes)).answer.repository, HOME);
});

Deno.test("a missing release is undefined; a 401 or a reply that is not a POM is an error", async () => {
  for (const method of ["locate", "archive", "releases"]) assert.equal((await ask(method, {})).answer, undefined);
  await assert.rejects(ask("locate", { "/*": () => new Response("", { status: 401 }) }), /401/);
  for (const reply of ["", "<html>Sign in</html>"]) await assert.rejects(ask("locate", { "/*": reply }), /not Maven's/);
});

Deno.test("a parent that fails is an error, or makes the origin incomplete if the POM names a repository", async () => {
  const routes = (status, ...body) => ({
    ...repository("", { "io.acme:wire:1.0": [parent("io.acme:root:1.0"), ...body] }),
    "/io/acme/root/*": () => new Response("", { status }),
  });
  await assert.rejects(ask("locate", routes(401)), /401/);
  const { answer } = await ask("locate", routes(401, element("url", HOME)));
  assert.equal(answer.repository, HOME);
  assert.match(answer.incomplete, /^the POM of io.acme:root:1.0 could not be fetched: .*401/);
  assert.deepEqual((await ask("locate", routes(404, element("url", HOME)))).answer, { repository: HOME });
});

/** A context in which Central has these POMs and Google's repository fails. It has no HTTP client, so sends nothing. */
function withGoogleDown({ context }, published) {
  const poms = repository("https://repo.maven.apache.org/maven2", published);
  const request = (url) =>
    url.startsWith("https://dl.google.com/")
      ? Promise.reject(new Error("timed out"))
      : Promise.resolve(poms[url] && { url, headers: new Headers(), bytes: new TextEncoder().encode(poms[url]) });
  return { ...context, http: { request } };
}

Deno.test("a failure of Google's repository is no error for another group, but makes the origin incomplete", async () => {
  using made = machine(maven);
  const context = withGoogleDown(made, { "io.acme:wire:1.0": [parent("io.acme:root:1.0"), element("url", HOME)] });
  assert.deepEqual(await made.ecosystem.locate(WIRE, context), {
    repository: HOME,
    incomplete: "the POM of io.acme:root:1.0 could not be fetched: timed out",
  });
  assert.equal(await made.ecosystem.locate({ ...WIRE, version: "2.0" }, context), undefined);
});

Deno.test("a relocation that may lead to a repository that failed makes the origin incomplete", async () => {
  using made = machine(maven);
  const locate = (group, others) =>
    made.ecosystem.locate(WIRE, withGoogleDown(made, { "io.acme:wire:1.0": [OWN, relocation(group)], ...others }));
  assert.deepEqual(await locate("io.next"), {
    repository: HOME,
    incomplete: "the POM of io.next:wire:1.0 could not be fetched: timed out",
  });
  assert.deepEqual(await locate("io.next", { "io.next:wire:1.0": OWN }), {
    repository: HOME,
    movedTo: { name: "io.next:wire", version: "1.0" },
  });
  // Google's repository is where this group is expected, so its failure is an error.
  await assert.rejects(locate("androidx.wire"), /timed out/);
});

Deno.test("coordinates that would leave the repository are never requested", async () => {
  const { paths } = await ask("locate", repository("", { "io.acme:wire:1.0": parent("io.acme:root:../../x") }));
  assert.equal(paths.length, 1);
});

Deno.test("the cache answers only when it has all the POMs needed", async () => {
  const child = { "io.acme:wire:1.0": [parent("io.acme:root:1.0"), element("url", `${HOME}-site`)] };
  for (const [poms, origin] of [[child, undefined], [{ ...child, "io.acme:root:1.0": OWN }, { repository: HOME }]]) {
    using made = machine(maven, { home: cache(poms) });
    assert.deepEqual(await made.ecosystem.locateInstalled(WIRE, made.context), origin);
  }
});

Deno.test("the archive is the sources jar, after relocation, with the lock's checksum before the registry's", async () => {
  const routes = {
    ...repository("", { "io.acme:wire:1.0": relocation(":cable"), "io.acme:cable:1.0": "" }),
    "/io/acme/cable/1.0/cable-1.0-sources.jar.sha1": `${"AB".repeat(20)}  cable-1.0-sources.jar\n`,
  };
  const { answer, url } = await ask("archive", routes);
  assert.equal(answer.url, `${url}/io/acme/cable/1.0/cable-1.0-sources.jar`);
  assert.deepEqual([answer.checksum, answer.checksumFrom], [{ algorithm: "sha1", value: "ab".repeat(20) }, "registry"]);
  const checksums = ["cable-1.0.jar", "cable-1.0-sources.jar"].map((file) => ({
    algorithm: "sha256",
    value: "0",
    file,
  }));
  const locked = (await ask("archive", routes, { ...WIRE, checksums })).answer;
  assert.deepEqual([locked.checksum, locked.checksumFrom], [checksums[1], "lock"]);
});

Deno.test("a snapshot's files are those of its newest build", async () => {
  const snapshot = element("snapshot", elements({ timestamp: "20240102.030405", buildNumber: "6" }));
  const stem = `${FOLDER}/1.0-SNAPSHOT/wire-1.0-20240102.030405-6`;
  const { answer, url } = await ask("archive", {
    [`${FOLDER}/1.0-SNAPSHOT/maven-metadata.xml`]: element("metadata", element("versioning", snapshot)),
    [`${stem}.pom`]: pom("io.acme:wire:1.0-SNAPSHOT"),
  }, { ...WIRE, version: "1.0-SNAPSHOT" });
  assert.deepEqual([answer.url, answer.checksum], [`${url}${stem}-sources.jar`, undefined]);
});

Deno.test("the newest release is the highest final one, with its date and relocation", async () => {
  const versions = ["20030203.000550", "1.0", "2.0", "3.0-RC1", "1.1"].map((version) => element("version", version));
  const versioning = elements({ release: "1.1", lastUpdated: "20240102030405", versions: versions.join("") });
  const metadata = { [`${FOLDER}/maven-metadata.xml`]: element("metadata", element("versioning", versioning)) };
  const headers = { "last-modified": "Mon, 01 May 2023 00:00:00 GMT" };
  const { answer } = await ask("releases", {
    ...metadata,
    [`${FOLDER}/2.0/*`]: () => new Response(pom("io.acme:wire:2.0", relocation("io.next")), { headers }),
  });
  assert.deepEqual(answer.labels, { latest: "2.0" });
  assert.deepEqual(answer.releases.slice(2), [
    {
      version: "2.0",
      published: "2023-05-01T00:00:00.000Z",
      withdrawn: { kind: "deprecated", reason: "moved to io.next:wire 2.0" },
    },
    { version: "3.0-RC1" },
    { version: "1.1", published: "2024-01-02T03:04:05.000Z" },
  ]);
  assert.deepEqual((await ask("releases", { ...metadata, [`${FOLDER}/2.0/*`]: "" })).answer.releases[2], {
    version: "2.0",
  });
  assert.deepEqual((await ask("releases", { "/*": "<metadata/>" })).answer, { releases: [] });
});
