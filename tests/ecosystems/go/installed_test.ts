import assert from "node:assert/strict";
import go from "../../../ecosystems/go/mod.ts";
import { machine } from "../../support/plugin.ts";

const MODULES = `# a.test/kit v1.0.0
## explicit; go 1.21
a.test/kit
a.test/kit/sub/old
# a.test/kit/sub v1.1.0
a.test/kit/sub/new
# a.test/old v1.0.0 => a.test/fork v3.0.0+incompatible
a.test/old
# a.test/local v1.0.0 => ./local
a.test/local
# a.test/unused v1.0.0
## explicit
# ../outside v1.0.0 => a.test/evil v1.0.0
../outside
# a.test/old => a.test/fork v3.0.0+incompatible
`;
const FOLDERS = ["a.test/kit/sub", "a.test/old", "a.test/local", "a.test/unused", "../outside"];

for (
  const [name, version, folder, exclude = []] of [
    ["a.test/kit", "v1.0.0", "a.test/kit", ["sub", "sub/new"]],
    ["a.test/kit/sub", "v1.1.0", "a.test/kit/sub", ["old"]],
    ["a.test/fork", "v3.0.0", "a.test/old"],
    ["a.test/kit", "v1.0.1"],
    ...["old", "local", "unused", "evil"].map((name) => [`a.test/${name}`, "v1.0.0"]),
  ]
) {
  Deno.test(`go installedCopy: vendor has ${name} ${version} ${folder ? `in ${folder}` : "nowhere"}`, async () => {
    const sources = Object.fromEntries(FOLDERS.map((each) => [`vendor/${each}/a.go`, ""]));
    using made = machine(go, { files: { "vendor/modules.txt": MODULES, ...sources } });
    assert.deepEqual(
      await made.ecosystem.installedCopy({ name, version }, made.context),
      folder && { kind: "folder", folder: `${made.context.folder}/vendor/${folder}`, exclude },
    );
  });
}

Deno.test("go installedCopy: the module cache's folder, or its zip while the folder is incomplete", async () => {
  const [folder, download] = ["go/pkg/mod/a.test/!kit@", "go/pkg/mod/cache/download/a.test/!kit/@v/"];
  const files = [`${folder}v1.0.0/a.go`, `${folder}v1.1.0/a.go`, `${download}v1.1.0.partial`, `${download}v1.1.0.zip`];
  using made = machine(go, { home: Object.fromEntries(files.map((file) => [file, ""])) });
  const { home } = made.context.host;
  const copy = (version) => made.ecosystem.installedCopy({ name: "a.test/Kit", version }, made.context);
  assert.deepEqual(await copy("v1.0.0"), { kind: "folder", folder: `${home}/${folder}v1.0.0` });
  assert.deepEqual(await copy("v1.1.0"), { kind: "archive", file: `${home}/${download}v1.1.0.zip`, strip: 2 });
  assert.equal(await copy("v1.2.0"), undefined);
});

Deno.test("go patches: a module that is replaced by a folder or a fork, but not a pin or the fork", async () => {
  using made = machine(go, {
    files: {
      "go.work": "use ./app\nreplace a.test/kit v1.1.0 => a.test/fork v1.1.1\n",
      "app/go.mod": "module app\nreplace a.test/kit => ../kit\nreplace a.test/kit v1.2.0 => a.test/kit v1.0.0\n",
    },
  });
  const patches = (name, version) => made.ecosystem.patches({ name, version }, made.context);
  assert.deepEqual(await patches("a.test/kit", "v1.0.0"), [
    { file: "app/go.mod", tool: "`replace` by the folder ../kit" },
  ]);
  assert.deepEqual(await patches("a.test/kit", "v1.1.0"), [{
    file: "go.work",
    tool: "`replace` by a.test/fork v1.1.1",
  }]);
  assert.deepEqual([await patches("a.test/kit", "v1.2.0"), await patches("a.test/fork", "v1.1.1")], [[], []]);
});
