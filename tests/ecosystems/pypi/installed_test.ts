import assert from "node:assert/strict";
import { machine } from "../../support/plugin.ts";
import { COMMIT, plugin } from "./support.ts";

const SITE = ".venv/lib/python3.12/site-packages";
const INK = { name: "ink", version: "1.0" };
const INFO = "ink-1.0.dist-info";
const PLAIN = { [`${INFO}/RECORD`]: "ink.py,sha256=x,1\n" };

async function filesOf(installed, release = INK, env = {}) {
  const files = Object.fromEntries(Object.entries(installed).map(([path, text]) => [`${SITE}/${path}`, text]));
  using made = machine(plugin, { files, env });
  const copy = await made.ecosystem.installedCopy(release, made.context);
  if (copy) assert.equal(copy.folder, `${made.context.folder}/${SITE}`);
  return copy?.files.toSorted();
}

const direct = (json) => ({ ...PLAIN, [`${INFO}/direct_url.json`]: json });
const fromGit = direct({ url: "https://example.test/ink", vcs_info: { vcs: "git", commit_id: COMMIT } });
const git = (more) => ({ ...INK, source: { kind: "git", url: "https://example.test/ink", ...more } });
const WHEEL = "https://example.test/ink-1.0-py3-none-any.whl";

for (
  const [title, installed, expected, release, env] of [
    ["RECORD is CSV, and only files of site-packages count", {
      [`${INFO}/RECORD`]: [
        '"ink/a,""b"".py",sha256=x,1',
        "ink\\c.py,,",
        "../../../bin/ink,,",
        "ink/../../out.py,,",
        "/etc/out.py,,",
        "C:\\out.py,,",
        "ink/__pycache__/c.cpython-312.pyc,,",
        `${INFO}/RECORD,,`,
        "",
      ].join("\r\n"),
    }, ['ink/a,"b".py', "ink/c.py"]],
    ["an egg-info's list", { "Ink-1.0.0-py3.12.egg-info/installed-files.txt": "../ink.py\nPKG-INFO\n./\n" }, [
      "ink.py",
    ]],
    ["C files beside compiled code", { [`${INFO}/RECORD`]: "ink/a.so,,\nink/config.h,," }, ["ink/a.so"]],
    ["no list of files", { [`${INFO}/METADATA`]: "" }, undefined],
    ["another version", PLAIN, undefined, { ...INK, version: "1.1" }],
    ["two versions at once", { ...PLAIN, "ink-0.9.dist-info/RECORD": "ink.py,," }, undefined],
    ["an environment that is found twice", PLAIN, ["ink.py"], INK, { UV_PROJECT_ENVIRONMENT: ".venv" }],
    ["Conda's build", { ...PLAIN, [`${INFO}/INSTALLER`]: "conda\n" }, undefined],
    ["an editable install", direct({ url: "file:///ink", dir_info: { editable: true } }), undefined],
    ["git's copy for the index's release", fromGit, undefined],
    ["the index's copy for a git dependency", PLAIN, undefined, git({ commit: COMMIT })],
    ["the locked commit", fromGit, ["ink.py"], git({ commit: COMMIT.slice(0, 9) })],
    ["another commit", fromGit, undefined, git({ commit: "f".repeat(40) })],
    ["another folder of the commit", fromGit, undefined, git({ commit: COMMIT, directory: "sub" })],
    ["a branch", fromGit, undefined, git({ ref: "main" })],
    ["the same URL", direct({ url: WHEEL }), ["ink.py"], { ...INK, source: { kind: "url", url: WHEEL } }],
    ["another URL", direct({ url: `${WHEEL}2` }), undefined, { ...INK, source: { kind: "url", url: WHEEL } }],
    ["modules added to its own package, in a namespace", {
      [`${INFO}/RECORD`]: "ns/ink/__init__.py,,\nns/ink/sub/a.py,,",
      "pot-1.dist-info/RECORD": "ns/pot/__init__.py,,",
      "ns/pot/__init__.py": "",
      "ns/loose.py": "",
      "ns/ink/sub/added.py": "",
      "ns/ink/new/deep/added.py": "",
      "ns/ink/notes.txt": "",
    }, ["ns/ink/__init__.py", "ns/ink/new/deep/added.py", "ns/ink/sub/a.py", "ns/ink/sub/added.py"]],
    ["a package that another distribution installs into", {
      [`${INFO}/RECORD`]: "ink/__init__.py,,\nink/a.py,,",
      "pot-1.dist-info/RECORD": "ink/__init__.py,,\nink/pot/b.py,,",
      "ink/pot/b.py": "",
      "ink/whose.py": "",
    }, ["ink/a.py"]],
    ["a package that a distribution without a record claims", {
      [`${INFO}/RECORD`]: "ink/__init__.py,,",
      "pot-1.egg-info/top_level.txt": "ink\n",
      "ink/pot.py": "",
    }, ["ink/__init__.py"]],
  ]
) {
  Deno.test(`pypi installedCopy: ${title}`, async () => {
    assert.deepEqual(await filesOf(installed, release, env), expected);
  });
}

Deno.test("pypi patches: those of this version, and not npm's", async () => {
  const files = {
    "patches/Ink_Pot==1.0.patch": "",
    "patches/ink-pot+1.0.patch": "+++ b/ink_pot/a.py\n",
    "patches/ink.pot+1.0.patch": "+++ b/node_modules/ink.pot/a.js\n",
    "patches/ink-pot==1.1.patch": "",
    "patches/ink==1.0.patch": "",
  };
  using made = machine(plugin, { files });
  assert.deepEqual(await made.ecosystem.patches({ name: "ink-pot", version: "1.0" }, made.context), [
    { file: "patches/Ink_Pot==1.0.patch", tool: "patch-package" },
    { file: "patches/ink-pot+1.0.patch", tool: "patch-package-py" },
  ]);
});
