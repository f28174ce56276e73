import assert from "node:assert/strict";
import { auditDependencies } from "../../../../../core/commands/project/health/audit.ts";
import { writeFiles } from "../../../../support/folder.ts";
import { World } from "../../../../support/world.ts";

const ELSEWHERE = "https://registry.example.test";

function npmProject(name, registry, npmrc = "") {
  const manifest = { dependencies: { [name]: "^1.0.0" } };
  const entry = { version: "1.0.0", resolved: `${registry}/${name}/-/fern-1.0.0.tgz` };
  const lock = { lockfileVersion: 3, packages: { "": manifest, [`node_modules/${name}`]: entry } };
  return { "package.json": manifest, "package-lock.json": lock, ".npmrc": npmrc };
}

/** For each ecosystem, a project that takes its one package from the registry at this address. */
const PROJECTS = {
  npm: (url) => npmProject("fern", url, `registry=${url}/`),
  pypi: (url) => ({ "requirements.txt": `--index-url ${url}/simple\nfern==1.0.0\n` }),
  cargo: (url) => ({
    "Cargo.toml": '[package]\nname = "app"\n[dependencies]\nfern = { version = "=1.0.0", registry = "ours" }\n',
    ".cargo/config.toml": `[registries.ours]\nindex = "sparse+${url}/"\n`,
  }),
  gem: (url) => ({
    "Gemfile": `source "${url}"\ngem "fern"\n`,
    "Gemfile.lock": `GEM\n  remote: ${url}/\n  specs:\n    fern (1.0.0)\n\nDEPENDENCIES\n  fern\n`,
  }),
  maven: (url) => ({
    "pom.xml": `<project><repositories><repository><id>ours</id><url>${url}</url></repository></repositories>
      <dependencies><dependency><groupId>org.acme</groupId><artifactId>fern</artifactId><version>1.0.0</version>
      </dependency></dependencies></project>`,
  }),
};

/** Returns `sent`, or the reason why the project's one package was not sent. `filesAt` gets the test server's URL. */
async function outcome(filesAt) {
  await using w = new World();
  w.forge.route("/osv/v1/querybatch", { results: [{}] });
  writeFiles(w.project, filesAt(w.forge.url));
  const { audited, uncovered } = await auditDependencies(await w.session());
  assert.equal(w.forge.paths.includes("/osv/v1/querybatch"), audited === 1);
  return audited ? "sent" : uncovered[0].reason;
}

for (const [id, project] of Object.entries(PROJECTS)) {
  Deno.test(`${id}: the override of the public registry is not private, and any other registry is`, async () => {
    assert.equal(await outcome((host) => project(`${host}/${id}`)), "sent");
    assert.equal(await outcome((host) => project(`${host}/${id}-ours`)), "private");
    assert.equal(await outcome(() => project(ELSEWHERE)), "private");
  });
}

for (
  const [title, filesAt, expected] of [
    ["on the override's host", (host) => npmProject("@acme/fern", host), "sent"],
    ["on another host", () => npmProject("fern", ELSEWHERE), "private"],
    ["whose scope is elsewhere", (host) => npmProject("@acme/fern", host, `@acme:registry=${ELSEWHERE}`), "private"],
    ["whose scope has a registry", (host) => npmProject("@acme/fern", host, `@acme:registry=${host}/npm`), "private"],
    ["beside a private scope", (host) => npmProject("fern", host, `@acme:registry=${ELSEWHERE}`), "sent"],
  ]
) {
  Deno.test(`npm: a locked package ${title} is ${expected}`, async () =>
    assert.equal(await outcome(filesAt), expected));
}
