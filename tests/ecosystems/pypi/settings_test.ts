import assert from "node:assert/strict";
import { findCredentials, findIndexes } from "../../../ecosystems/pypi/settings.ts";
import { machine } from "../../support/plugin.ts";
import { Server } from "../../support/server.ts";
import { plugin } from "./support.ts";

const [OWN, OTHER, PYPI] = [
  "https://own.example.test/simple",
  "https://other.example.test/simple",
  "https://pypi.org/simple",
];
const uvIndex = (url, more = "") => ({
  "pyproject.toml": `[[tool.uv.index]]\nname = "my-own"\nurl = "${url}"\n${more}`,
});
const basic = (login) => `Basic ${btoa(login)}`;
/** Keeps the machine's own /etc/pip.conf out. */
const isolated = (setting) => machine(plugin, { ...setting, env: { PIP_CONFIG_FILE: "/dev/null", ...setting.env } });

for (
  const [title, setting, registry, asked, isPrivate] of [
    ["nothing", {}, undefined, [PYPI], false],
    ["PIP_INDEX_URL", { env: { PIP_INDEX_URL: `${OWN}/` } }, undefined, [OWN], true],
    ["an extra index", { env: { UV_INDEX: `own=${OWN}` } }, undefined, [OWN, PYPI], true],
    ["uv's default", { files: uvIndex(OWN, "default = true") }, undefined, [OWN], true],
    ["uv's explicit index", { files: uvIndex(OWN, "explicit = true") }, undefined, [PYPI], false],
    [
      "Poetry's primary source",
      { files: { "pyproject.toml": `[[tool.poetry.source]]\nname = "a"\nurl = "${OWN}"` } },
      undefined,
      [OWN],
      true,
    ],
    ["PDM's settings", { home: { ".config/pdm/config.toml": `[pypi]\nurl = "${OWN}"` } }, undefined, [OWN], true],
    ["requirements.txt", { files: { "requirements.txt": `-i ${OWN}\n--extra-index-url ${OTHER}` } }, undefined, [
      OTHER,
      OWN,
    ], true],
    [
      "a variable for the address",
      { files: { "requirements.txt": "-i ${MY_INDEX}" }, env: { MY_INDEX: OWN } },
      undefined,
      [OWN],
      true,
    ],
    ["a lock's index", { env: { PIP_INDEX_URL: OTHER } }, OWN, [OWN], true],
    ["a mirror of what is locked to PyPI", { env: { PIP_INDEX_URL: OWN } }, PYPI, [OWN], false],
    ["the override", { override: "https://o.example.test" }, OWN, ["https://o.example.test/simple"], true],
  ]
) {
  Deno.test(`pypi indexes: ${title}`, async () => {
    using made = isolated(setting);
    const pkg = { name: "ink", source: registry && { kind: "registry", registry } };
    assert.deepEqual((await findIndexes(pkg, made.context)).map(({ simple }) => simple), asked);
    assert.equal(await made.ecosystem.isPrivate(pkg, made.context), isPrivate);
  });
}

Deno.test("pypi indexes: pip.conf", async () => {
  using made = machine(plugin, {
    home: { ".config/pip/pip.conf": `[global]\nindex-url = ${OWN}\nextra-index-url =\n  ${OTHER}` },
  });
  assert.deepEqual(await findIndexes({ name: "ink" }, made.context), [{ simple: OTHER }, { simple: OWN }]);
});

const LOGIN = { UV_INDEX_MY_OWN_USERNAME: "me", UV_INDEX_MY_OWN_PASSWORD: "pw" };

for (
  const [title, setting, wanted] of [
    ["in the address", { env: { PIP_INDEX_URL: OWN.replace("//", "//me:p%40$w@") } }, basic("me:p@$w")],
    ["by the index's name", { files: uvIndex(OWN), env: LOGIN }, basic("me:pw")],
    ["not for a name that the user gives another host", {
      files: uvIndex(OWN),
      env: { ...LOGIN, UV_INDEX: "my-own=https://real.example.test" },
    }, undefined],
    ["not from a variable that the project picks", {
      files: { "requirements.txt": `-i ${OWN.replace("//", "//me:${SECRET}@")}` },
      env: { SECRET: "s" },
    }, undefined],
  ]
) {
  Deno.test(`pypi credentials ${title}`, async () => {
    using made = isolated(setting);
    assert.equal((await findCredentials(`${OWN}/ink/`, made.context)).authorization, wanted);
    assert.equal((await findCredentials(`${OTHER}/ink/`, made.context)).authorization, undefined);
  });
}

Deno.test("pypi: an index that knows a name keeps it from the next, and its password from the file host", async () => {
  await using next = new Server();
  await using own = new Server({ "/simple/ink/": `<a href="${next.url}/ink-1.0.tar.gz#sha256=aa">` });
  using made = isolated({
    env: { PIP_EXTRA_INDEX_URL: `${own.url.replace("//", "//me:pw@")}/simple`, PIP_INDEX_URL: `${next.url}/simple` },
  });
  assert.equal(await made.ecosystem.locate({ name: "ink", version: "2.0" }, made.context), undefined);
  const archive = await made.ecosystem.archive({ name: "ink", version: "1.0" }, made.context);
  assert.deepEqual([next.paths, archive.authorization, archive.checksum.value], [[], undefined, "aa"]);
  assert.equal(own.requests[0].headers.get("authorization"), basic("me:pw"));
});
