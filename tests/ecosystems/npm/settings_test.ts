import assert from "node:assert/strict";
import fc from "fast-check";
import npm from "../../../ecosystems/npm/mod.ts";
import { findAuthorization, findRegistry, isPrivate, withheldHint } from "../../../ecosystems/npm/settings.ts";
import { parseNpmrc } from "../../../ecosystems/npm/settings/files.ts";
import { publicRegistry } from "../../../ecosystems/npm/sources.ts";
import { machine } from "../../support/plugin.ts";

const OWN = "https://registry.example.test";
const OTHER = "https://other.example.test";
const FERN = { name: "@acme/fern" };
const npmrc = (...lines) => ({ ".npmrc": lines.join("\n") });
const basic = `Basic ${btoa("me:pw")}`;
const env = { SECRET: "s3", MY_REGISTRY: OWN };

for (
  const [title, setup, header] of [
    ["a scope", { files: npmrc(`registry=${OTHER}`), home: npmrc(`@acme:registry = "${OWN}/" ; note`) }],
    ["the project before home", { files: npmrc(`registry=${OWN}`), home: npmrc(`registry=${OTHER}`) }],
    ["the environment first", { files: npmrc(`registry=${OTHER}`), env: { NPM_CONFIG_REGISTRY: OWN } }],
    ["a workspace's root", { files: { "../package.json": {}, "../.npmrc": `registry=${OWN}` } }],
    ["another user file", { home: { rc: `registry=${OWN}` }, env: { npm_config_userconfig: "~/rc" } }],
    ["a registry variable", { files: npmrc("registry=${MY_REGISTRY}") }],
    ["pnpm's workspace", { files: { "pnpm-workspace.yaml": `registries: {'@acme': '${OWN}'}` } }],
    ["Yarn 1", { files: { ".yarnrc": `"@acme:registry" "${OWN}"` } }],
    [
      "a token",
      { files: npmrc(`registry=${OWN}`), home: npmrc("//registry.example.test/:_authToken=${SECRET}") },
      "Bearer s3",
    ],
    ["a password", { home: npmrc(`registry=${OWN}`, "username=me", `_password=${btoa("pw")}`) }, basic],
    ["a login in the address", { home: npmrc("registry=https://me:pw@registry.example.test") }, basic],
    [
      "Yarn",
      { home: { ".yarnrc.yml": `npmScopes: {acme: {npmRegistryServer: '${OWN}', npmAuthIdent: 'me:pw'}}` } },
      basic,
    ],
    [
      "Bun",
      { home: { ".bunfig.toml": `[install.scopes]\nacme = { url = "${OWN}", token = "$SECRET" }` } },
      "Bearer s3",
    ],
    ["a project's own token", { files: npmrc(`registry=${OWN}`, "//registry.example.test/:_authToken=t") }, "Bearer t"],
    ["a project's variable for the user's host", {
      files: npmrc("//registry.example.test/:_authToken=${SECRET}"),
      home: npmrc(`registry=${OWN}`),
    }, "Bearer s3"],
    ["no variable for a project's host", {
      files: npmrc(`registry=${OWN}`, "//registry.example.test/:_authToken=${SECRET}"),
    }],
    ["nor through Yarn's file", { files: { ".yarnrc.yml": `npmRegistryServer: ${OWN}\nnpmAuthToken: \${SECRET}` } }],
    ["nor through Bun's", { files: { "bunfig.toml": `install.registry = { url = "${OWN}", token = "$SECRET" }` } }],
    ["no unaddressed token for a project's host", { files: npmrc(`registry=${OWN}`), home: npmrc("_authToken=t") }],
    ["no token of another host", {
      home: npmrc(`registry=${OWN}`, "//other.example.test/:_authToken=t", "other.example.test:_authToken=t"),
    }],
    ["no token of another path", { home: npmrc(`registry=${OWN}`, "//registry.example.test/fer:_authToken=t") }],
  ]
) {
  Deno.test(`settings: ${title}`, async () => {
    using made = machine(npm, { ...setup, env: { ...env, ...setup.env } });
    assert.equal((await findRegistry(FERN, made.context)).url, OWN);
    assert.equal(await findAuthorization(`${OWN}/fern`, made.context), header);
    assert.equal(await isPrivate(FERN, made.context), true);
  });
}

for (
  const files of [
    npmrc("registry=https://other.example.test/${SECRET}"),
    npmrc("registry=${SECRET}"),
    npmrc("registry=file:///x"),
    { ".yarnrc.yml": "npmScopes: [" },
  ]
) {
  Deno.test(`an unusable registry is an error, and stays private: ${JSON.stringify(files)}`, async () => {
    using made = machine(npm, { files, env });
    await assert.rejects(findRegistry(FERN, made.context), /cannot tell from \.\w+/);
    assert.equal(await isPrivate(FERN, made.context), true);
  });
}

Deno.test("a project cannot move the user's token to plain HTTP", async () => {
  const files = npmrc("registry=http://registry.example.test");
  using made = machine(npm, { files, home: npmrc("//registry.example.test/:_authToken=t") });
  assert.equal(await findAuthorization("http://registry.example.test/fern", made.context), undefined);
});

Deno.test("a withheld token is explained", async () => {
  using made = machine(npm, { files: npmrc("//other.example.test/:_authToken=${SECRET}"), env });
  assert.match(await withheldHint(OTHER, made.context), /copy the line to ~\/\.npmrc/);
});

Deno.test("only the public registry and its mirror are public, whatever the override", async () => {
  using made = machine(npm, { files: { ".yarnrc": 'registry "https://registry.yarnpkg.com"' }, override: OTHER });
  assert.equal(await isPrivate(FERN, made.context), false);
  assert.equal(await isPrivate({ ...FERN, source: { kind: "registry", registry: OWN } }, made.context), true);
  using plain = machine(npm);
  assert.deepEqual(await findRegistry(FERN, plain.context), { url: await publicRegistry(), isPublic: true });
});

Deno.test("the default registry is not this process's setting", async () => {
  const module = import.meta.resolve("../../../ecosystems/npm/sources.ts");
  const code = `console.log(await (await import(${JSON.stringify(module)})).publicRegistry())`;
  const setting = `Deno.env.set("npm_config_registry", "${OTHER}");`;
  const { stdout } = await new Deno.Command(Deno.execPath(), { args: ["eval", setting + code] }).output();
  assert.equal(new TextDecoder().decode(stdout).trim(), await publicRegistry());
});

Deno.test("parseNpmrc reads pairs among comments and stray spaces", () => {
  const pair = fc.tuple(fc.stringMatching(/^[\w@/:.-]+$/), fc.stringMatching(/^[\w=+/:.-]+$/));
  fc.assert(
    fc.property(fc.array(pair), fc.string(), fc.constantFrom("", " ", "\t"), (pairs, note, gap) => {
      const text = pairs.map(([key, value]) => `#${note}\n${gap}${key}${gap}=${gap}${value} ;${note}`).join("\n");
      assert.deepEqual(parseNpmrc(text), pairs);
    }),
    { seed: 7 },
  );
});

for (
  const [variable, address, header] of [
    ["NPM_TOKEN", "https://other.example.test/fern", "Bearer t"],
    ["NPM_TOKEN", "http://other.example.test/fern", undefined],
    ["AWS_SESSION_TOKEN", "https://other.example.test/fern", undefined],
    ["GITHUB_TOKEN", "https://other.example.test/fern", undefined],
    ["GITHUB_TOKEN", "https://packages.github.com/fern", "Bearer t"],
  ]
) {
  Deno.test(`a project's own registry at ${address} gets ${header ?? "nothing"} from ${variable}`, async () => {
    using made = machine(npm, {
      files: npmrc(`//${new URL(address).host}/:_authToken=\${${variable}}`),
      env: { [variable]: "t" },
    });
    assert.equal(await findAuthorization(address, made.context), header);
  });
}
