import assert from "node:assert/strict";
import { COMMIT, dependency, edges, findings, locked, pyproject, rows, scan } from "./support.ts";

const REPO = "https://git.example.test/a/g";
const PINNED = { kind: "git", url: REPO, commit: COMMIT, ref: "v3.0" };
const MANIFEST = pyproject(["a>=1", `g @ git+${REPO}@v3.0`]);
const SDIST = { algorithm: "sha256", value: "aa", file: "a-1.5.tar.gz" };

for (
  const [file, text, edge] of [
    [
      "uv.lock",
      "version = 1\n" +
      locked(
        "a",
        "1.5",
        `dependencies = [{name = "b"}]\nsdist = {url = "https://x.test/a-1.5.tar.gz", hash = "sha256:aa"}`,
      ) +
      locked("b", "2") + locked("g", "3.0", `source = {git = "${REPO}?tag=v3.0#${COMMIT}"}`) +
      locked("app", "1.0", `source = {editable = "."}`),
      "a@1.5 > b@2",
    ],
    [
      "poetry.lock",
      locked("A", "1.5", `[package.dependencies]\nB = {version = "^2"}`) + locked("b", "2") +
      locked(
        "g",
        "3.0",
        `[package.source]\ntype = "git"\nurl = "${REPO}"\nreference = "v3.0"\nresolved_reference = "${COMMIT}"`,
      ) +
      `[metadata.files]\na = [{file = "a-1.5.tar.gz", hash = "sha256:aa"}]`,
      "a@1.5 > b@2 ^2",
    ],
    [
      "pdm.lock",
      locked("a", "1.5", `files = [{file = "a-1.5.tar.gz", hash = "sha256:aa"}]`) +
      locked("a", "1.5", `extras = ["x"]\ndependencies = ["a==1.5", "b>=2"]`) + locked("b", "2") +
      locked("g", "3.0", `git = "${REPO}"\nref = "v3.0"\nrevision = "${COMMIT}"`),
      "a@1.5 > b@2 >=2",
    ],
    [
      "pylock.toml",
      (locked("a", "1.5", `dependencies = [{name = "b"}]\nsdist = {name = "a-1.5.tar.gz", hashes = {sha256 = "aa"}}`) +
        locked("b", "2") +
        locked(
          "g",
          "3.0",
          `vcs = {type = "git", url = "${REPO}", requested-revision = "v3.0", commit-id = "${COMMIT}"}`,
        ))
        .replaceAll("[[package]]", "[[packages]]"),
      "a@1.5 > b@2",
    ],
  ]
) {
  Deno.test(`pypi ${file} gives versions, sources, checksums and edges`, async () => {
    const scanned = await scan({ "pyproject.toml": MANIFEST, [file]: text });
    assert.deepEqual([rows(scanned), findings(scanned), edges(scanned)], [["a@1.5 runtime", "g@3.0 runtime"], [], [
      edge,
    ]]);
    assert.deepEqual([dependency(scanned, "g").source, dependency(scanned, "a").checksums], [PINNED, [SDIST]]);
    assert.deepEqual([scanned.graph.packages.length, scanned.graph.incomplete, scanned.locks[0].file], [
      3,
      undefined,
      file,
    ]);
  });
}

Deno.test("pypi Pipfile.lock gives versions and sources, and says that it has no edges", async () => {
  const scanned = await scan({
    "Pipfile":
      `[packages]\nA = "*"\ng = {git = "${REPO}", ref = "v3.0"}\n"-e ." = "*"\n[docs]\nb = {version = ">=1"}\n[scripts]\nrun = "x"`,
    "Pipfile.lock": JSON.stringify({
      _meta: {
        sources: [{ name: "pypi", url: "https://pypi.org/simple" }, {
          name: "own",
          url: "https://${TOKEN}@x.test/simple",
        }],
      },
      default: { a: { version: "==1.5", index: "own" }, g: { git: REPO, ref: COMMIT } },
      docs: { b: { version: "==2" } },
    }),
  });
  assert.deepEqual([rows(scanned), findings(scanned)], [["a@1.5 runtime", "b@2 dev", "g@null runtime"], []]);
  assert.deepEqual([dependency(scanned, "a").source.registry, dependency(scanned, "g").source.commit], [
    "https://x.test/simple",
    COMMIT,
  ]);
  assert.match(scanned.graph.incomplete, /pipenv graph/);
});

const asked = (list) => locked("app", "1.0", `source = {virtual = "."}\n[package.metadata]\nrequires-dist = [${list}]`);
const A = locked("a", "1.5");

for (
  const [title, manifest, locks, wanted, found] of [
    ["forks", pyproject(["a"]), { "uv.lock": A + locked("a", "2") }, ["a@1.5 runtime", "a@2 runtime"], []],
    ["a fork outside the range", pyproject(["a>=2"]), { "uv.lock": A + locked("a", "2") }, ["a@2 runtime"], []],
    ["a lock that beats the range", pyproject(["a==2"]), { "uv.lock": A }, ["a@1.5 runtime"], ["out-of-step uv.lock"]],
    ["a missing package", pyproject(["a", "b"]), { "poetry.lock": A }, ["a@1.5 runtime", "b@null runtime"], [
      "out-of-step poetry.lock",
    ]],
    ["one that a marker rules out", pyproject(["b; os_name=='nt'"]), { "uv.lock": A }, ["b@null runtime"], []],
    [
      "a group that was not locked",
      pyproject([], `[dependency-groups]\nx = ["b"]`),
      { "pdm.lock": `[metadata]\ngroups = ["default"]\n` },
      ["b@null dev"],
      [],
    ],
    ["a removed requirement", pyproject([]), { "uv.lock": A + asked(`{name = "a"}`) }, [], ["out-of-step uv.lock"]],
    ["a changed range", pyproject(["a>=1.1"]), { "uv.lock": A + asked(`{name = "a", specifier = ">=1"}`) }, [
      "a@1.5 runtime",
    ], ["out-of-step uv.lock"]],
    ["a respelled range", pyproject(["a <2, >=1"]), { "uv.lock": A + asked(`{name = "a", specifier = ">=1,<2"}`) }, [
      "a@1.5 runtime",
    ], []],
    ["an override", pyproject(["a>=2"], `[tool.uv]\noverride-dependencies = ["a==1.5"]`), { "uv.lock": A }, [
      "a@1.5 runtime",
    ], ["override pyproject.toml"]],
    [
      "rivals",
      pyproject(["a"], "[tool.poetry]"),
      { "uv.lock": locked("a", "2"), "poetry.lock": A },
      ["a@1.5 runtime"],
      ["rival-locks uv.lock"],
    ],
    ["a newer format", pyproject(["a"]), { "uv.lock": `version = 2\n${A}` }, ["a@1.5 runtime"], [
      "newer-format uv.lock",
    ]],
    ["no version for a pin", pyproject(["a==2"]), { "uv.lock": locked("a", "") }, ["a@2 runtime"], []],
    ["a conflict", pyproject(["a"]), { "uv.lock": `<<<<<<< HEAD\n${A}=======\n>>>>>>> b\n` }, ["a@null runtime"], [
      "conflict uv.lock:1",
    ]],
    [
      "an export beside it",
      pyproject(["a"]),
      { "poetry.lock": A + locked("b", "2"), "requirements.txt": "a==1.5\nb==2" },
      ["a@1.5 runtime"],
      [],
    ],
  ]
) {
  Deno.test(`pypi lock with ${title}`, async () => {
    const scanned = await scan({ "pyproject.toml": manifest, ...locks });
    assert.deepEqual([rows(scanned), findings(scanned)], [wanted, found]);
  });
}

Deno.test("pypi pylock.toml replaces a missing manifest", async () => {
  const text = (locked("a", "1", `dependencies = [{name = "b"}]`) + locked("b", "2")).replaceAll(
    "[[package]]",
    "[[packages]]",
  );
  assert.deepEqual(rows(await scan({ "pylock.toml": text })), ["a@1 runtime"]);
});

Deno.test("a git address without a name takes the lock's, and is reported if the lock has none", async () => {
  const scanned = await scan({
    "requirements.in": `git+${REPO}.git@v3.0\ngit+${REPO}@v3.0#subdirectory=other\n`,
    "requirements.txt": `gee @ git+${REPO}@${COMMIT}\n    # via -r requirements.in\n`,
  });
  assert.deepEqual(rows(scanned), ["gee@null runtime"]);
  assert.equal(dependency(scanned, "gee").source.commit, COMMIT);
  assert.deepEqual(findings(scanned), ["unresolved requirements.in:2"]);
});
