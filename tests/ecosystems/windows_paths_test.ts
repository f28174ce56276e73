import assert from "node:assert/strict";
import { join } from "node:path";
import { openSession } from "../../core/context/session.ts";
import { scanProject } from "../../core/pipeline/scan/scan.ts";
import { ScanCache } from "../../core/pipeline/scan/snapshot.ts";
import { BUILT_IN } from "../../ecosystems/mod.ts";
import { tempFolder, writeFiles } from "../support/folder.ts";
import { REAL_SYSTEM } from "../support/system.ts";

// Paths as they are written on Windows. On other systems, tests/windows_test.ts runs this file.

const test = Deno.build.os === "windows" ? Deno.test : () => {};

/** Scans from `app/<from>`. `files` is given the native path of the folder that holds `app`. */
async function scan(files, from = "", respell = (path) => path) {
  using base = tempFolder();
  writeFiles(join(base.path, "app"), typeof files === "function" ? files(base.path) : files);
  const options = { cwd: respell(join(base.path, "app", from)), env: { USERPROFILE: join(base.path, "home") } };
  const { folder, rows, findings } = await scanProject(await openSession(BUILT_IN, options));
  assert.equal(folder, respell(join(base.path, "app")));
  return { rows: rows.map((row) => `${row.name} ${row.version} ${row.manifests}`), findings, base: base.path };
}

const crate = (name, more = "") => `[package]\nname = "${name}"\nversion = "1.0.0"\n${more}`;
const pom = (name, more) =>
  `<project><groupId>a</groupId><artifactId>${name}</artifactId><version>1</version>${more}</project>`;
const mix = (fields) => `defmodule A do\n  def project, do: [${fields}]\nend\n`;
const GO_MOD = "module example.test/b\nrequire example.test/fern v1.0.0\n";

/** Each has a member in `libs/b`, and the one row that it must give from there and from the top. */
const WORKSPACES = {
  npm: [{
    "package.json": {
      workspaces: ["libs\\*"],
      dependencies: { a: "file:..\\a", c: "libs\\c", d: "\\\\files\\team\\d" },
    },
    "libs/b/package.json": { name: "b", dependencies: { fern: "^1.0.0" } },
    "package-lock.json": { lockfileVersion: 3, packages: { "node_modules/fern": { version: "1.7.2" } } },
  }, "fern 1.7.2 libs/b/package.json"],
  uv: [{
    "pyproject.toml": "[tool.uv.workspace]\nmembers = ['libs\\*']\n",
    "libs/b/pyproject.toml": "[project]\nname = 'b'\ndependencies = ['fern==1.0']\n",
  }, "fern 1.0 libs/b/pyproject.toml"],
  cargo: [{
    "Cargo.toml": crate("a", "[workspace]\n[dependencies]\nb = { path = 'libs\\b' }\n"),
    "libs/b/Cargo.toml": crate("b", "workspace = '..\\..'\n[dependencies]\nfern = '=1.0.0'\n"),
  }, "fern 1.0.0 libs/b/Cargo.toml"],
  "cargo, by an absolute path": [(base) => ({
    "Cargo.toml": `[workspace]\nmembers = ['${base}\\app\\libs\\*']\n`,
    "libs/b/Cargo.toml": crate("b", "[dependencies]\nfern = '=1.0.0'\n"),
  }), "fern 1.0.0 libs/b/Cargo.toml"],
  go: [{ "go.work": "use .\\libs\\b\n", "libs/b/go.mod": GO_MOD }, "example.test/fern v1.0.0 libs/b/go.mod"],
  "go, by an absolute path": [
    (base) => ({ "go.work": `use ${base[0].toLowerCase()}${base.slice(1)}\\app\\libs\\b\n`, "libs/b/go.mod": GO_MOD }),
    "example.test/fern v1.0.0 libs/b/go.mod",
  ],
  bundler: [{
    "Gemfile": "eval_gemfile 'libs\\\\shared.rb'\n",
    "libs/shared.rb": "gemspec path: '..\\\\libs\\\\b'\n",
    "libs/b/b.gemspec": "Gem::Specification.new { |s| s.name = 'b'; s.add_dependency 'fern', '1.0' }\n",
  }, "fern 1.0 libs/b/b.gemspec"],
  mix: [{
    "mix.exs": mix('apps_path: ".\\\\libs"'),
    "libs/b/mix.exs": mix('app: :b, deps: [{:fern, "1.0.0"}]'),
  }, "fern 1.0.0 libs/b/mix.exs"],
  maven: [{
    "pom.xml": pom("a", "<modules><module>libs\\b</module></modules>"),
    "libs/b/pom.xml": pom("b", `<dependencies>${pom("fern", "").replaceAll("project", "dependency")}</dependencies>`),
  }, "a:fern 1 libs/b/pom.xml"],
  gradle: [{
    "settings.gradle": "include 'b'\nproject(':b').projectDir = file('libs\\\\b')\n",
    "libs/b/build.gradle": "dependencies { implementation 'a:fern:1' }\n",
  }, "a:fern 1 libs/b/build.gradle"],
};

for (const [tool, [files, row]] of Object.entries(WORKSPACES)) {
  test(`on Windows, the workspace is found from its top and from a member: ${tool}`, async () => {
    for (const from of ["", "libs/b"]) assert.deepEqual((await scan(files, from)).rows, [row]);
  });
}

test("on Windows, a requirements file is one file however it is spelled", async () => {
  const { rows } = await scan((base) => ({
    "requirements.txt":
      `-r requirements\\base.txt\n-r ${base}\\app\\more\\a.txt\n-e .\\lib\nwheels\\ink-1.0-py3-none-any.whl\n`,
    "requirements/base.txt": "fern==1.0\n",
    "more/a.txt": "moss==2.0\n",
    "setup.py": "setup(name='a', install_requires=open('requirements\\\\base.txt').readlines())\n",
  }));
  assert.deepEqual(rows, ["fern 1.0 requirements/base.txt", "moss 2.0 more/a.txt"]);
});

for (
  const [header, via] of [["pip-compile '.\\requirements\\base.in'", ""], ["", "    # via -r requirements\\base.in\n"]]
) {
  test(`a lock that pip-compile wrote on Windows is paired with its input: ${header || via.trim()}`, async () => {
    const lock = `# This file is autogenerated by pip-compile\n#    ${header}\nfern==1.7.2\n${via}`;
    const { rows } = await scan({ "requirements/base.in": "fern\n", "requirements.txt": lock });
    assert.deepEqual(rows, ["fern 1.7.2 requirements/base.in"]);
  });
}

for (const spell of [(base) => `${base}\\secret`, () => "a\\..\\..\\secret", (base) => `./${base}\\secret`]) {
  test(`on Windows, a script cannot read ${spell("C:")} into a package's name`, async () => {
    const { rows } = await scan((base) => {
      const path = JSON.stringify(spell(base));
      return {
        "../secret": "hidden",
        "Gemfile": `gem File.read(${path})\ngem "fern", "1.0"\n`,
        "mix.exs": mix(`deps: [{:a, "1.0.0", hex: File.read!(${path})}]`),
        "build.gradle": `dependencies { implementation "a:\${file(${path}).text}:1" }\n`,
      };
    });
    assert(rows.includes("fern 1.0 Gemfile"));
    assert.doesNotMatch(rows.join(), /hidden/);
  });
}

test("on Windows, a cached scan is dropped when a variable changes, in whichever case it is set", async () => {
  using base = tempFolder({ "go.work": "use ./b\n", "go.mod": "module example.test/a\n", "b/go.mod": GO_MOD });
  using home = tempFolder();
  const counts = [];
  for (const more of [{}, { GoWork: "off" }]) {
    const env = { UserProfile: home.path, ...more };
    const cache = new ScanCache(await openSession(BUILT_IN, { cwd: base.path, env }));
    counts.push((await cache.read(false)).rows.length);
    cache.save();
  }
  assert.deepEqual(counts, [1, 0]);
});

// Only the simulation has these volumes.
if (REAL_SYSTEM !== "windows") {
  test("on Windows, a workspace on a network share is read", async () => {
    for (const [files, row] of Object.values(WORKSPACES).filter(([files]) => typeof files !== "function")) {
      assert.deepEqual((await scan(files, "libs/b", (path) => path.replace("C:", "\\\\files\\team"))).rows, [row]);
    }
  });

  test("on Windows, a member on another drive is named by its whole path", async () => {
    const other = (base) => `D:${base.slice(2)}\\b`;
    const { rows, findings, base } = await scan((base) => ({
      "go.work": `use ${other(base)}\n`,
      "../b/go.mod": GO_MOD,
    }));
    assert.deepEqual(rows, [`example.test/fern v1.0.0 ${other(base)}\\go.mod`]);
    assert.deepEqual(findings.map(({ file, fix }) => [file, fix]), [
      [`${other(base)}\\go.mod`, `go -C ${other(base).replaceAll("\\", "/")} mod tidy`],
    ]);
  });
}
