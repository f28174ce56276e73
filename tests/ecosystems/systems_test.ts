import assert from "node:assert/strict";
import cargo from "../../ecosystems/cargo/mod.ts";
import { findRegistry as findIndex } from "../../ecosystems/cargo/settings.ts";
import { resolveServer } from "../../ecosystems/gem/settings.ts";
import { findProxies } from "../../ecosystems/go/settings.ts";
import { resolveEndpoints } from "../../ecosystems/hex/settings.ts";
import { loadRemotes } from "../../ecosystems/maven/settings.ts";
import { findRegistry } from "../../ecosystems/npm/settings.ts";
import { machine } from "../support/plugin.ts";
import { Server } from "../support/server.ts";
import gem from "../../ecosystems/gem/mod.ts";
import go from "../../ecosystems/go/mod.ts";
import hex from "../../ecosystems/hex/mod.ts";
import maven from "../../ecosystems/maven/mod.ts";
import npm from "../../ecosystems/npm/mod.ts";

const CORP = "https://registry.example.test";
const REPOSITORY = "https://github.com/acme/fern";
const FERN = { name: "fern", version: "1.0.0" };

/** Each tool's plugin, a settings file that names `CORP`, and how to see which registry would be asked. */
const TOOLS = {
  npm: [npm, `registry=${CORP}`, async (context) => (await findRegistry(FERN, context)).url],
  go: [go, `GOPROXY=${CORP}`, async (context) => (await findProxies("example.test/fern", context))[0].url],
  gem: [
    gem,
    `BUNDLE_MIRROR__ALL: "${CORP}"`,
    async (context) => (await resolveServer("https://a.test", context)).url,
  ],
  hex: [hex, `{api_url,<<"${CORP}">>}.`, async (context) => (await resolveEndpoints(FERN, context)).api.url],
  cargo: [
    cargo,
    `[source.crates-io]\nreplace-with = "corp"\n[source.corp]\nregistry = "sparse+${CORP}"`,
    async (context) => (await findIndex(FERN, context)).url,
  ],
  maven: [
    maven,
    `<settings><mirrors><mirror><url>${CORP}</url><mirrorOf>*</mirrorOf></mirror></mirrors></settings>`,
    async (context) => (await loadRemotes({ name: "g:fern" }, context))[0].url,
  ],
};

/** Variables in which `~` stands for the home folder, as the system spells it. */
const variables = (env) => ({ home }) =>
  Object.fromEntries(Object.entries(env).map(([name, value]) => [name, value.replaceAll("~", home)]));

for (
  const [tool, os, file, env = {}, more = {}] of [
    ["npm", "windows", ".npmrc"],
    ["npm", "windows", "bash/.npmrc", { HOME: "~\\bash" }],
    ["npm", "windows", "a/rc", { NPM_CONFIG_USERCONFIG: "~\\a\\rc" }],
    ["npm", "windows", "AppData/Roaming/npm/etc/npmrc"],
    ["npm", "windows", "node/etc/npmrc", { Path: "~\\other;~\\node" }, { "node/node.exe": "" }],
    ["npm", "windows", "a/etc/npmrc", { TOOLS: "~" }, { ".npmrc": "prefix=${TOOLS}\\a" }],
    ["npm", "darwin", "brew/etc/npmrc", { PATH: "~/other:~/brew/bin" }, { "brew/bin/node": "" }],
    ["npm", "windows", "AppData/Local/pnpm/config/rc"],
    ["npm", "darwin", "Library/Preferences/pnpm/rc"],
    ["npm", "linux", ".config/pnpm/rc"],
    ["go", "windows", "AppData/Roaming/go/env"],
    ["go", "windows", "a/env", { GOENV: "~\\a\\env" }],
    ["go", "darwin", "Library/Application Support/go/env", {}, { ".config/go/env": "GOPROXY=off" }],
    ["gem", "windows", ".bundle/config"],
    ["gem", "windows", "bash/.bundle/config", { HOME: "~\\bash" }],
    ["hex", "windows", ".hex/hex.config"],
    ["hex", "windows", "a/hex.config", { HEX_HOME: "~\\a" }],
    ["cargo", "windows", ".cargo/config.toml"],
    ["cargo", "windows", "a/config.toml", { CARGO_HOME: "~\\a" }],
    ["maven", "windows", ".m2/settings.xml"],
    ["maven", "windows", "apache-maven-3.9.9/conf/settings.xml", { Path: "~\\other;~\\apache-maven-3.9.9\\bin" }],
  ]
) {
  const ignore = Deno.build.os === "windows" && "PATH" in env;
  Deno.test(`${tool}'s settings on ${os}: ${file}`, { ignore }, async () => {
    const [plugin, text, registry] = TOOLS[tool];
    using made = machine(plugin, { os, home: { [file]: text, ...more }, env: variables(env) });
    assert.equal(await registry(made.context), CORP);
  });
}

const PACKAGE = { ...FERN, repository: REPOSITORY };
const DENO_COPY = "deno/npm/registry.example.test/fern/1.0.0/package.json";
const POM = `<project><groupId>g</groupId><artifactId>fern</artifactId><scm><url>${REPOSITORY}</url></scm></project>`;

for (
  const [plugin, os, release, home, env = {}] of [
    [npm, "windows", FERN, { [`AppData/Local/${DENO_COPY}`]: PACKAGE }, { npm_config_registry: CORP }],
    [npm, "darwin", FERN, { [`Library/Caches/${DENO_COPY}`]: PACKAGE }, { npm_config_registry: CORP }],
    [go, "windows", { name: "example.test/fern", version: "v1.0.0" }, {
      "a/pkg/mod/cache/download/example.test/fern/@v/v1.0.0.info": { Origin: { URL: REPOSITORY } },
    }, { GOPATH: "~\\a;~\\b" }],
    [gem, "windows", FERN, {
      "b/specifications/fern-1.0.0.gemspec": `Gem::Specification.new do |s|\n  s.homepage = "${REPOSITORY}"\nend`,
    }, { GEM_PATH: "~\\a;~\\b" }],
    [cargo, "windows", FERN, {
      "a/registry/src/index.crates.io-0/fern-1.0.0/Cargo.toml":
        `[package]\nname = "fern"\nversion = "1.0.0"\nrepository = "${REPOSITORY}"`,
    }, { CARGO_HOME: "~\\a" }],
    [maven, "windows", { ...FERN, name: "g:fern" }, {
      ".m2/settings.xml": "<settings><localRepository>${user.home}\\a</localRepository></settings>",
      "a/g/fern/1.0.0/fern-1.0.0.pom": POM,
    }],
  ]
) {
  Deno.test(`${plugin.name}'s cache on ${os}`, async () => {
    using made = machine(plugin, { os, home, env: variables(env), files: { "deno.lock": "{}" } });
    assert.equal((await made.ecosystem.locateInstalled(release, made.context))?.repository, REPOSITORY);
  });
}

Deno.test("_netrc is read on Windows", async () => {
  await using server = new Server({ "/a": "a" });
  using made = machine(go, { os: "windows", home: { _netrc: "machine 127.0.0.1 login me password secret" } });
  await made.context.http.text(`${server.url}/a`, { netrc: true });
  assert.equal(server.requests[0].headers.get("authorization"), `Basic ${btoa("me:secret")}`);
});

Deno.test("the override replaces the default registry of npm's installation, but not its scopes", async () => {
  const home = { "AppData/Roaming/npm/etc/npmrc": `registry=${CORP}\n@corp:registry=${CORP}` };
  for (const [override, expected] of [[undefined, [true, true]], ["https://other.example.test", [false, true]]]) {
    using made = machine(npm, { os: "windows", home, override });
    const answers = ["fern", "@corp/fern"].map((name) => made.ecosystem.isPrivate({ name }, made.context));
    assert.deepEqual(await Promise.all(answers), expected);
  }
});
