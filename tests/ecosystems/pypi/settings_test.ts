import assert from "node:assert/strict";
import { findCredentials } from "../../../ecosystems/pypi/credentials.ts";
import { findIndexes } from "../../../ecosystems/pypi/settings.ts";
import { machine } from "../../support/plugin.ts";
import { plugin } from "./support.ts";

const [A, B, C] = ["a", "b", "c"].map((name) => `https://${name}.example.test/simple`);
const [PYPI, TORCH] = ["https://pypi.org/simple", "https://download.pytorch.org/whl/cpu"];
const table = (key) => (name, url, more = "") =>
  `[[${key}]]\nname = "${name}"\n${url ? `url = "${url}"` : ""}\n${more}\n`;
const [uv, uvToml, poetry, pdm, pipenv] = ["tool.uv.index", "index", "tool.poetry.source", "tool.pdm.source", "source"]
  .map(table);
const pyproject = (...tables) => ({ files: { "pyproject.toml": tables.join("") } });
const requirements = (text, more = {}) => ({ ...more, files: { "requirements.txt": text, ...more.files } });
const pipConf = (url, section = "global", key = "index-url") => `[${section}]\n${key} = ${url}\n`;
const basic = (login) => `Basic ${btoa(login)}`;
const short = (url) => url === PYPI ? "pypi" : url === TORCH ? "torch" : /^https:\/\/(\w)\./.exec(url)?.[1] ?? "disk";

/** The indexes for `ink`: `+` joins merged ones, `>` leads on if no version fits, and `|` only if the name is missing. */
async function describe(made, registry?) {
  const groups = await findIndexes({ name: "ink", source: registry && { kind: "registry", registry } }, made.context);
  const joint = { name: " | ", version: " > ", undefined: " & " };
  return groups.map(({ indexes, endsAt }, i) =>
    indexes.map(({ url }) => short(url)).join("+") + (i < groups.length - 1 ? joint[endsAt] : "")
  ).join("");
}

for (
  const [title, setting, asked, isPrivate, registry] of [
    ["nothing", {}, "pypi", false],
    ["pip: a mirror", { env: { PIP_INDEX_URL: `${A}/` } }, "a", true],
    ["pip: an extra index", { env: { PIP_EXTRA_INDEX_URL: `${A} ${B}` } }, "a+b+pypi", true],
    ["pip: a file's options", requirements(`-i ${A}\n--extra-index-url ${B}\nink`), "b+a", true],
    [
      "pip: a file's index drops the settings'",
      requirements(`-i ${A}\nink`, { env: { PIP_EXTRA_INDEX_URL: B } }),
      "a",
      true,
    ],
    [
      "pip: an included file",
      requirements("-r x/y.txt\nink", { files: { "x/y.txt": `--extra-index-url ${A}` } }),
      "a+pypi",
      true,
    ],
    [
      "pip: another file's options",
      requirements("ink", { files: { "requirements-x.txt": `--no-index\n-f ${A}\npot` } }),
      "pypi",
      false,
    ],
    ["pip: links beside the index", requirements(`-i ${A}\n-f ${B}\nink`), "a+b", true, A],
    ["pip: no index", requirements(`--no-index\n--find-links ${A}\nink`), "a", true],
    ["pip: nothing to ask", { env: { PIP_NO_INDEX: "1" } }, "", true],
    [
      "pip: a folder without the name",
      requirements("-f w\nink", { files: { "w/pot-1.0.zip": "" } }),
      "pypi+disk",
      false,
    ],
    ["pip: a folder with the name", requirements("-f w\nink", { files: { "w/ink-1.0.zip": "" } }), "pypi+disk", true],
    ["pip: PyTorch's index is public", requirements(`--extra-index-url ${TORCH}\nink`), "torch+pypi", false],
    ["pip: a variable for the address", requirements("-i ${MY_INDEX}", { env: { MY_INDEX: A } }), "a", true],
    ["uv: variables", { env: { UV_DEFAULT_INDEX: C, UV_EXTRA_INDEX_URL: B, UV_INDEX: `x=${A}` } }, "a | b | c", true],
    ["uv: the default comes last", pyproject(uv("a", A, "default = true"), uv("b", B)), "b | a", true],
    ["uv: an explicit index", pyproject(uv("a", A, "explicit = true")), "pypi", false],
    ["uv: an explicit default", pyproject(uv("a", A, "explicit = true\ndefault = true"), uv("b", B)), "b", true],
    ["uv: PyPI listed first", pyproject(uv("p", PYPI), uv("a", A)), "pypi | a", true],
    ["uv: a name given twice", { ...pyproject(uv("a", A)), env: { UV_INDEX: `a=${B}` } }, "b | pypi", true],
    ["uv: first match", pyproject('[tool.uv]\nindex-strategy = "unsafe-first-match"\n', uv("a", A)), "a > pypi", true],
    ["uv: best match", { ...pyproject(uv("a", A)), env: { UV_INDEX_STRATEGY: "unsafe-best-match" } }, "a+pypi", true],
    [
      "uv: uv.toml replaces the table",
      { files: { "pyproject.toml": uv("a", A), "uv.toml": uvToml("b", B) } },
      "b | pypi",
      true,
    ],
    ["uv: settings above the project", { files: { "../uv.toml": uvToml("a", A) } }, "a | pypi", true],
    ["uv: only the nearest settings", { files: { "uv.toml": uvToml("a", A), "../uv.toml": "[" } }, "a | pypi", true],
    ["uv: links", pyproject(`[tool.uv]\nfind-links = ["${B}"]\n`, uv("a", A)), "b & a | pypi", true],
    ["uv: no index", pyproject(`[tool.uv]\nno-index = true\nfind-links = ["${B}"]\n`), "b", true],
    ["uv: the pip table", pyproject(`[tool.uv.pip]\nindex-url = "${A}"`), "a", true],
    [
      "uv: not the pip table with a lock",
      { files: { "uv.toml": `[pip]\nindex-url = "${A}"`, "uv.lock": "" } },
      "pypi",
      false,
    ],
    ["uv: not pip's settings", { files: { "uv.lock": "" }, env: { PIP_EXTRA_INDEX_URL: A } }, "pypi", false],
    ["uv: a file that it compiled", requirements(`# uv pip compile\n--extra-index-url ${A}\nink==1`), "a | pypi", true],
    [
      "uv: the strategy that it compiled with",
      requirements(`# uv pip compile --index-strategy unsafe-best-match\n--extra-index-url ${A}\nink==1`),
      "a+pypi",
      true,
    ],
    [
      "uv: its environment",
      requirements(`--extra-index-url ${A}\nink`, { files: { ".venv/pyvenv.cfg": "uv = 0.9" } }),
      "a | pypi",
      true,
    ],
    ["Poetry: primary sources", pyproject(poetry("a", A), poetry("b", B)), "a+b", true],
    ["Poetry: a supplemental source", pyproject(poetry("a", A, 'priority = "supplemental"')), "pypi > a", true],
    [
      "Poetry: PyPI as supplemental",
      pyproject(poetry("PyPI", "", 'priority = "supplemental"'), poetry("a", A)),
      "a > pypi",
      true,
    ],
    ["Poetry: an explicit source", pyproject(poetry("a", A, 'priority = "explicit"')), "pypi", false],
    [
      "Poetry: the older flags",
      pyproject(poetry("a", A, "secondary = true"), poetry("b", B, "default = true")),
      "b+a",
      true,
    ],
    [
      "Poetry: a file for pip beside it",
      requirements(`--extra-index-url ${B}\nink`, pyproject(poetry("a", A))),
      "b+pypi",
      true,
    ],
    ["PDM: a source", pyproject(pdm("a", A)), "pypi+a", true],
    ["PDM: in PyPI's place", pyproject(pdm("a", A), pdm("pypi", B)), "a+b", true],
    [
      "PDM: in order",
      pyproject("[tool.pdm.resolution]\nrespect-source-order = true\n", pdm("a", A), pdm("pypi", PYPI)),
      "a > pypi",
      true,
    ],
    [
      "PDM: included",
      pyproject(pdm("a", A, 'include_packages = ["I*k"]'), pdm("b", B, 'include_packages = ["in"]')),
      "a",
      true,
    ],
    ["PDM: excluded", pyproject(pdm("a", A, 'exclude_packages = ["in?*"]')), "pypi", false],
    ["PDM: without stored indexes", { ...pyproject(pdm("a", A)), env: { PDM_IGNORE_STORED_INDEX: "1" } }, "a", true],
    ["Pipenv: the first source", { files: { Pipfile: pipenv("a", A) + pipenv("pypi", PYPI) } }, "a", true],
    [
      "Pipenv: all sources",
      { files: { Pipfile: `${pipenv("a", A)}${pipenv("b", B)}[pipenv]\ninstall_search_all_sources = true` } },
      "a+b",
      true,
    ],
    ["Pipenv: its mirror", { files: { "Pipfile.lock": "{}" }, env: { PIPENV_PYPI_MIRROR: A } }, "a", false, PYPI],
    ["a lock's index", { env: { PIP_INDEX_URL: B } }, "a", true, A],
    ["the tool's mirror for what is locked to PyPI", { env: { PIP_INDEX_URL: A } }, "a", false, PYPI],
    [
      "another tool's mirror, after PyPI",
      { files: { "poetry.lock": "" }, env: { PIP_INDEX_URL: A } },
      "pypi | a",
      false,
      PYPI,
    ],
    ["the override", { override: "https://o.example.test" }, "o", true, A],
  ]
) {
  Deno.test(`pypi indexes: ${title}`, async () => {
    // This keeps the machine's own /etc/pip.conf out.
    using made = machine(plugin, { ...setting, env: { PIP_CONFIG_FILE: "/dev/null", ...setting.env } });
    assert.equal(await describe(made, registry), asked);
    const source = registry && { kind: "registry", registry };
    assert.equal(await made.ecosystem.isPrivate({ name: "ink", source }, made.context), isPrivate);
  });
}

const [UV_DEFAULT, PDM_DEFAULT] = [`index-url = "${A}"`, `[pypi]\nurl = "${A}"`];

for (
  const [os, file, text, variable, value] of [
    ["linux", ".config/pip/pip.conf", pipConf(A)],
    ["linux", ".pip/pip.conf", pipConf(A)],
    ["linux", "x/pip/pip.conf", pipConf(A), "XDG_CONFIG_HOME", "x"],
    ["linux", "x/pip/pip.conf", pipConf(A), "XDG_CONFIG_DIRS", "x"],
    ["linux", "x/pip.conf", pipConf(A), "VIRTUAL_ENV", "x"],
    ["darwin", "Library/Application Support/pip/pip.conf", pipConf(A)],
    ["darwin", ".config/pip/pip.conf", pipConf(A)],
    ["windows", "AppData/Roaming/pip/pip.ini", pipConf(A)],
    ["windows", "pip/pip.ini", pipConf(A)],
    ["windows", "x/pip/pip.ini", pipConf(A), "PROGRAMDATA", "x"],
    ["windows", "x/pip.ini", pipConf(A), "VIRTUAL_ENV", "x"],
    ["windows", "my.ini", pipConf(A), "PIP_CONFIG_FILE", "my.ini"],
    ["linux", ".config/uv/uv.toml", UV_DEFAULT],
    ["linux", "x/uv/uv.toml", UV_DEFAULT, "XDG_CONFIG_DIRS", "x"],
    ["darwin", ".config/uv/uv.toml", UV_DEFAULT],
    ["windows", "x/uv/uv.toml", UV_DEFAULT, "APPDATA", "x"],
    ["windows", "x/uv/uv.toml", UV_DEFAULT, "PROGRAMDATA", "x"],
    ["windows", "my.toml", UV_DEFAULT, "UV_CONFIG_FILE", "my.toml"],
    ["linux", ".config/pdm/config.toml", PDM_DEFAULT],
    ["darwin", "Library/Application Support/pdm/config.toml", PDM_DEFAULT],
    ["windows", "AppData/Local/pdm/pdm/config.toml", PDM_DEFAULT],
    ["windows", "my.toml", PDM_DEFAULT, "PDM_CONFIG_FILE", "my.toml"],
  ]
) {
  // A list that is separated by colons cannot hold a Windows path.
  const ignore = variable === "XDG_CONFIG_DIRS" && Deno.build.os === "windows";
  Deno.test(`pypi settings on ${os}: ${file}${variable ? ` by ${variable}` : ""}`, { ignore }, async () => {
    const env = ({ home }) => variable ? { [variable]: [home, value].join(os === "windows" ? "\\" : "/") } : {};
    using made = machine(plugin, { os, home: { [file]: text }, env });
    assert.equal(await describe(made), "a");
  });
}

Deno.test("pypi settings: which of pip's files has precedence", async () => {
  const home = {
    ".config/pip/pip.conf": `${pipConf(A)}extra-index-url =\n  ${C}`,
    ".pip/pip.conf": pipConf(B, "install"),
    "chosen": pipConf(A),
  };
  using plain = machine(plugin, { os: "linux", home });
  assert.equal(await describe(plain), "c+b");
  using chosen = machine(plugin, { os: "linux", home, env: { PIP_CONFIG_FILE: "~/chosen" } });
  assert.equal(await describe(chosen), "a");
});

Deno.test("pypi settings: a broken file is an error, not a reason to ask PyPI", async () => {
  using made = machine(plugin, { files: { "uv.toml": `[[index]]\nurl = ${A}` } });
  await assert.rejects(describe(made), /uv\.toml:2 is not valid TOML/);
});

const LOGIN = { UV_INDEX_MY_OWN_USERNAME: "me", UV_INDEX_MY_OWN_PASSWORD: "pw" };
const stored = (key) => `[${key}]\nusername = "me"\npassword = "pw"\n`;
const withPoetry = (os, folder, more = {}) => ({
  os,
  ...pyproject(poetry("a", A)),
  home: { [`${folder}/auth.toml`]: stored("http-basic.a"), ...more },
});
const withPdm = (config) => ({ os: "linux", ...pyproject(pdm("a", A)), home: { ".config/pdm/config.toml": config } });

for (
  const [title, setting, wanted] of [
    ["in the address", { env: { PIP_INDEX_URL: A.replace("//", "//me:p%40$w@") } }, "me:p@$w"],
    ["by the index's name", { ...pyproject(uv("my-own", A)), env: LOGIN }, "me:pw"],
    ["not for a name that the user gives another host", {
      ...pyproject(uv("my-own", A)),
      env: { ...LOGIN, UV_INDEX: `my-own=${C}` },
    }],
    [
      "not from a variable that the project picks",
      requirements(`-i ${A.replace("//", "//me:${SECRET}@")}`, { env: { SECRET: "s" } }),
    ],
    ["of Poetry on Linux", withPoetry("linux", ".config/pypoetry"), "me:pw"],
    ["of Poetry on macOS", withPoetry("darwin", "Library/Application Support/pypoetry"), "me:pw"],
    ["of Poetry on Windows", withPoetry("windows", "AppData/Roaming/pypoetry"), "me:pw"],
    ["in POETRY_CONFIG_DIR", {
      ...withPoetry("windows", "x"),
      env: ({ home }) => ({ POETRY_CONFIG_DIR: `${home}\\x` }),
    }, "me:pw"],
    [
      "not Poetry's for another host",
      withPoetry("linux", ".config/pypoetry", { ".config/pypoetry/config.toml": `[repositories.a]\nurl = "${C}"` }),
    ],
    ["not Poetry's for publishing", {
      ...pyproject(poetry("pypi", A)),
      env: { POETRY_HTTP_BASIC_PYPI_PASSWORD: "pw" },
    }],
    ["of PDM, by the source's name", withPdm(stored("pypi.a")), "me:pw"],
    ["not PDM's for another host", withPdm(`${stored("pypi.a")}url = "${C}"`)],
  ]
) {
  Deno.test(`pypi credentials ${title}`, async () => {
    using made = machine(plugin, setting);
    assert.equal((await findCredentials(`${A}/ink/`, made.context)).authorization, wanted && basic(wanted));
    assert.equal((await findCredentials(`${B}/ink/`, made.context)).authorization, undefined);
  });
}

Deno.test("pypi indexes: Poetry's source named PyPI needs no address", async () => {
  const dependencies = '[tool.poetry.dependencies]\nink = { version = "1", source = "PyPI" }\n';
  using made = machine(plugin, pyproject(dependencies, poetry("a", A), poetry("PyPI", "", 'priority = "explicit"')));
  assert.equal((await made.scan()).dependencies[0].source.registry, PYPI);
});
