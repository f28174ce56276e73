import assert from "node:assert/strict";
import { host, registered, treeOf } from "../../support/plugin.ts";
import { plugin } from "./support.ts";

const { tree, packaging } = registered(plugin).ecosystem;
const INIT = { "ink/__init__.py": `"""__version__ = '9'"""\n# __version__ = "8"\n__version__: str = "1.2"\n` };
const project = (backend, more = "") =>
  `[build-system]\nbuild-backend = "${backend}"\n[project]\nname = "Ink"\ndynamic = ["version"]\n${more}`;
const script = (before, version) => `import os, re\n${before}\nsetup(name="ink", version=${version})\n`;

/** Each case's first file is the manifest. */
const CASES = {
  "1.2": {
    "PEP 621": { "pyproject.toml": `[project]\nname = "Ink"\nversion = "v1.02"` },
    "Poetry": { "pyproject.toml": `[tool.poetry]\nname = "ink"\nversion = "1.2"` },
    "flit": { "pyproject.toml": project("flit_core.buildapi"), "src/ink.py": `__version__ = "1.2"` },
    "early flit": { "pyproject.toml": `[tool.flit.metadata]\nmodule = "ink"`, ...INIT },
    "hatch": {
      "pyproject.toml": project("hatchling.build", `[tool.hatch.version]\npath = "ink/__about__.py"`),
      "ink/__about__.py": `VERSION = "1.2"`,
    },
    "pdm": {
      "pyproject.toml": project("pdm.backend", `[tool.pdm.version]\nsource = "file"\npath = "ink/__init__.py"`),
      ...INIT,
    },
    "meson": {
      "pyproject.toml": project("mesonpy"),
      "meson.build": "project('ink',\n meson_version: '1.0', version: '1.2')",
    },
    "maturin's workspace": {
      "py/pyproject.toml": project("maturin"),
      "py/Cargo.toml": "[package]\nversion.workspace = true",
      "Cargo.toml": `[workspace.package]\nversion = "1.2"`,
    },
    "setuptools' attr, re-exported": {
      "pyproject.toml": project(
        "setuptools.build_meta",
        `[tool.setuptools.dynamic]\nversion = {attr = "ink.__version__"}`,
      ),
      "src/ink/__init__.py": "from ._version import __version__",
      "src/ink/_version.py": `info = (1, 2)\n__version__ = ".".join(str(n) for n in info)`,
    },
    "setuptools' file": {
      "a/pyproject.toml": project("", `[tool.setuptools.dynamic]\nversion = {file = "VERSION"}`),
      "a/VERSION": "1.2\n",
    },
    "a version left to setup.py": {
      "pyproject.toml": project("setuptools.build_meta"),
      "setup.py": `setup(version="1.2")`,
    },
    "setup.cfg's attr of a tuple": {
      "setup.cfg": "[metadata]\nname = ink\nversion = attr: ink.V\n[options]\npackage_dir =\n  =code",
      "code/ink/__init__.py": "V = (1, 2)",
    },
    "a name left to setup.cfg": { "setup.py": `setup(version="1.2")`, "setup.cfg": "[metadata]\nname = ink" },
    "Python 2": {
      "setup.py": script(
        `print "hi"\ntry:\n  import x\nexcept E, e:\n  pass\nexec open("ink/__init__.py").read()`,
        "__version__",
      ),
      ...INIT,
    },
    "a pattern": {
      "a/setup.py": script(
        `def read(*p):\n  return open(os.path.join(os.path.dirname(__file__), *p)).read()`,
        `re.search(r"^REAL_VERSION = '(.*)'", read("ink", "v.py")).group(1)`,
      ),
      "a/ink/v.py": "VERSION = '7'\nREAL_VERSION = '1.2'",
    },
    "exec into a dictionary": {
      "setup.py": script(`about = {}\nexec(open("ink/__init__.py").read(), about)`, `about["__version__"]`),
      ...INIT,
    },
    "an import": { "setup.py": script("import ink", "ink.__version__"), ...INIT },
    "Python 2's implicit relative import": {
      "setup.py": script("import ink", "ink.__version__"),
      "ink/__init__.py": "from core import __version__",
      "ink/core.py": "__version__ = '1.2'",
    },
    "a loaded module": {
      "setup.py": script(`from imp import load_source`, `load_source("version", "ink/__init__.py").__version__`),
      ...INIT,
    },
    "a cached helper": {
      "setup.py": script("import helper", "helper.version()"),
      "helper.py":
        `V = None\ndef version():\n  global V\n  if V is None:\n    V = open("version.txt").read().strip()\n  return V`,
      "version.txt": "1.2",
    },
    "pathlib": {
      "setup.py": script("from pathlib import Path", `(Path(__file__).parent / "VERSION").read_text().strip()`),
      "VERSION": "1.2",
    },
    "parts and a known flag": {
      "setup.py": script(`A, B = 1, 2\nFINAL = True\nv = "%d.%d" % (A, B)\nif not FINAL: v += ".dev0"`, "v"),
    },
    "an f-string": { "setup.py": script("V = (1, 2, 0)", `f"{V[0]}.{V[1]}"`) },
  },
  "unknown": {
    "hatch-vcs": { "pyproject.toml": project("hatchling.build", `[tool.hatch.version]\nsource = "vcs"`), ...INIT },
    "setuptools_scm": { "setup.py": `setup(name="ink", version="1.0", use_scm_version=True)`, ...INIT },
    "versioneer": { "setup.py": script("import versioneer", "versioneer.get_version()"), ...INIT },
    "Poetry's dynamic versioning": {
      "pyproject.toml": `[tool.poetry]\nname = "ink"\nversion = "0.1"\n[tool.poetry-dynamic-versioning]\nenable = true`,
    },
    "a placeholder": { "pyproject.toml": `[project]\nname = "ink"\nversion = "0.0.0"` },
    "a suffix under a condition": { "setup.py": script(`v = "1.2"\nif os.environ.get("CI"): v += ".dev1"`, "v") },
    "a suffix on a file's text": { "setup.py": script("", `open("VERSION").read() + ".post1"`), "VERSION": "1.2" },
    "a part of a file's text": {
      "setup.py": script("", `".".join(open("VERSION").read().split(".")[:2])`),
      "VERSION": "1.2.3",
    },
    "a fallback": { "setup.py": script(`try:\n  v = describe()\nexcept Exception:\n  v = "0.1"`, "v") },
    "a loop of imports": {
      "setup.py": script("from a import v", "v"),
      "a.py": "from b import v",
      "b.py": "from a import v",
    },
  },
};

for (const [version, cases] of Object.entries(CASES)) {
  for (const [title, files] of Object.entries(cases)) {
    Deno.test(`pypi tree: ${title} gives ${version}`, async () => {
      const declared = await tree.read(Object.keys(files)[0], treeOf(files), host, "ink");
      assert.deepEqual(declared.map(({ name, version = "unknown" }) => [name, version]), [["ink", version]]);
    });
  }
}

Deno.test("pypi tree: what Python code gives is a guess", async () => {
  for (
    const [files, guessed] of [
      [CASES["1.2"]["PEP 621"], []],
      [CASES["1.2"].hatch, ["version"]],
      [{ "setup.py": script("", `"1.2"`) }, ["name", "version"]],
      [{ "setup.cfg": "[metadata]\nname = ink", "setup.py": script("", `"1.2"`) }, ["version"]],
    ]
  ) assert.deepEqual((await tree.read(Object.keys(files)[0], treeOf(files), host, "ink"))[0].guessed, guessed);
});

Deno.test("pypi tree: files of tools' settings declare nothing", async () => {
  const files = { "pyproject.toml": "[tool.ruff]", "setup.cfg": "[flake8]\nx = 1", "setup.py": "def setup(app): pass" };
  for (const manifest of Object.keys(files)) {
    assert.deepEqual(await tree.read(manifest, treeOf(files), host, "ink"), []);
  }
});

Deno.test("pypi packaging is distinguished from source", () => {
  const paths = ["PKG-INFO", "src/ink.egg-info/SOURCES.txt", "setup.cfg", "ink/_c.abi3.so", "ink/core.py", "setup.py"];
  assert.deepEqual(paths.map(packaging.classify), [
    "generated",
    "generated",
    "rewritten",
    "built",
    undefined,
    undefined,
  ]);
  assert.ok(packaging.sourcePaths("ink/core.py").includes("src/ink/core.py"));
});
