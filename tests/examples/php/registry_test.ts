import assert from "node:assert/strict";
import { zip } from "../../support/archives.ts";
import { machine } from "../../support/plugin.ts";
import { Server } from "../../support/server.ts";
import { locked, project } from "./support.ts";
import composer from "../../../examples/php/mod.ts";

const LARK = { name: "acme/lark", version: "1.0.0" };

Deno.test("composer expands minified metadata", async () => {
  const versions = [
    locked("acme/lark", "v2.0.0", { abandoned: "acme/wren", time: "2024-01-01T00:00:00+00:00" }),
    { version: "v1.1.0", abandoned: "__unset", source: locked("acme/old").source },
    { version: "1.0", source: "__unset", support: { source: "https://github.com/acme/first/tree/1.0" } },
  ];
  await using server = new Server({
    "/p2/acme/lark.json": { minified: "composer/2.0", packages: { "acme/lark": versions } },
  });
  using made = machine(composer, { override: server.url });
  const { releases } = await made.ecosystem.releases(LARK, made.context);
  assert.deepEqual(releases.map(({ version, withdrawn }) => [version, withdrawn?.reason]), [
    ["2.0.0", "abandoned; use acme/wren"],
    ["1.1.0", undefined],
    ["1.0", undefined],
  ]);
  const locate = (version) => made.ecosystem.locate({ ...LARK, version }, made.context);
  assert.deepEqual(await locate("1.1.0"), {
    repository: "https://github.com/acme/old.git",
    commits: [{ id: "a".repeat(40), source: "the registry's metadata" }],
  });
  assert.deepEqual(await locate("1.0.0"), { repository: "https://github.com/acme/first" });
  assert.equal(await locate("3.0.0"), undefined);
});

Deno.test("composer asks the project's registries in order, each with its own login only", async () => {
  await using first = new Server({ "/packages.json": { "metadata-url": "/meta/%package%.json" } });
  await using second = new Server({
    "/satis/packages.json": { includes: { "include/all.json": {} } },
    "/satis/include/all.json": { packages: { "acme/lark": { "1.0.0": locked("acme/lark", "1.0.0") } } },
  });
  const repositories = [
    { type: "composer", url: `${first.url}/skipped`, only: ["corp/*"] },
    { type: "composer", url: first.url },
    { type: "composer", url: `${second.url}/satis/` },
    { "packagist.org": false },
  ];
  const home = { ".config/composer/auth.json": { bearer: { [new URL(first.url).host]: "secret" } } };
  using made = machine(composer, { files: project({ repositories }), home, os: "linux" });
  assert.equal((await made.ecosystem.locate(LARK, made.context)).repository, "https://github.com/acme/lark.git");
  assert.equal(await made.ecosystem.isPrivate(LARK, made.context), true);
  const logins = ({ requests }) => requests.map(({ path, headers }) => [path, headers.get("authorization")]);
  assert.deepEqual(logins(first), [["/packages.json", "Bearer secret"], ["/meta/acme/lark.json", "Bearer secret"]]);
  assert.deepEqual(logins(second), [["/satis/packages.json", null], ["/satis/include/all.json", null]]);
});

Deno.test("composer does not ask Packagist for a package that was locked from elsewhere", async () => {
  using made = machine(composer);
  const secret = { ...LARK, source: { kind: "registry", registry: "https://registry.example.test" } };
  const context = { ...made.context, http: { json: (url) => assert.fail(`it asked ${url}`) } };
  assert.equal(await made.ecosystem.releases(secret, context), undefined);
  assert.equal(await made.ecosystem.isPrivate(secret, context), true);
  assert.equal(await made.ecosystem.isPrivate(LARK, context), false);
});

Deno.test("composer uses an installed copy's metadata for that version only", async () => {
  using made = machine(composer, { files: { "vendor/composer/installed.json": [locked("acme/lark", "v1.0.0")] } });
  assert.equal((await made.ecosystem.locateInstalled(LARK, made.context)).commits[0].id, "a".repeat(40));
  assert.equal(await made.ecosystem.locateInstalled({ ...LARK, version: "1.0.1" }, made.context), undefined);
});

for (const [prefix, strip] of [["lark-abc/", 1], ["", 0]]) {
  Deno.test(`composer strips ${strip} folders from an archive whose files are in "${prefix}"`, async () => {
    await using server = new Server();
    const url = server.route("/lark.zip", await zip({ [`${prefix}composer.json`]: "{}", [`${prefix}src/a.php`]: "" }));
    using made = machine(composer, {
      files: project({}, [locked("acme/lark", "1.0.0", { dist: { type: "zip", url } })]),
    });
    assert.equal((await made.ecosystem.archive(LARK, made.context)).strip, strip);
  });
}

Deno.test("composer finds the user's settings in %APPDATA% on Windows", async () => {
  const home = {
    "Roaming/Composer/config.json": { repositories: [{ type: "composer", url: "https://registry.example.test" }] },
  };
  using made = machine(composer, { os: "windows", home, env: ({ home }) => ({ AppData: `${home}\\Roaming` }) });
  assert.equal(await made.ecosystem.isPrivate(LARK, made.context), true);
});
