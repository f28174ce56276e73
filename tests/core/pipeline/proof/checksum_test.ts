import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { join } from "node:path";
import { writeFiles } from "../../../support/folder.ts";
import { World } from "../../../support/world.ts";

const sha256 = (text, form) => createHash("sha256").update(text).digest(form);

/** A project that requires the module, with the hash of a zip of these files. */
function lock(w, module, version, files) {
  const lines = Object.keys(files).sort().map((path) =>
    `${sha256(files[path], "hex")}  ${module}@${version}/${path}\n`
  );
  writeFiles(w.project, {
    "go.mod": `module app\nrequire ${module} ${version}\n`,
    "go.sum": `${module} ${version} h1:${sha256(lines.join(""), "base64")}\n`,
  });
}

Deno.test("a lock's hash is computed with the line ends that git archive writes", async () => {
  await using w = new World();
  const attributes = "* text=auto eol=crlf\nalways text\nnever -text\nold !text -crlf\n";
  const kept = { controls: "\x01\x02\n", nul: "\0\n", never: "a\n", old: "a\n" };
  const files = { ".gitattributes": attributes, "a.go": "\ta\n", always: "\x01\n" };
  w.upstream("acme/kit").commit({ ...kept, ...files }, "v1.0.0");
  const converted = Object.entries(files).map(([path, text]) => [path, text.replaceAll("\n", "\r\n")]);
  lock(w, "github.com/acme/kit", "v1.0.0", { ...kept, ...Object.fromEntries(converted) });
  const [{ proof }] = await w.add(["all"]);
  assert.deepEqual(proof, { status: "identical", against: "checksum", compared: 7, differing: [] });
});

Deno.test("a fork's module in `v2` is proven, though its go.mod has the original's path", async () => {
  await using w = new World();
  const files = { "go.mod": "module github.com/first/kit/v2\n", "a.go": "package kit // two\n" };
  const older = { "go.mod": "module github.com/first/kit\n", "a.go": "package kit // one\n" };
  w.upstream("acme/kit").commit({ ...older, "v2/go.mod": files["go.mod"], "v2/a.go": files["a.go"] }, "v2.0.0");
  lock(w, "github.com/acme/kit/v2", "v2.0.0", files);
  writeFiles(w.project, {
    "vendor/modules.txt":
      "# github.com/first/kit/v2 v2.0.0 => github.com/acme/kit/v2 v2.0.0\ngithub.com/first/kit/v2\n",
    "vendor/github.com/first/kit/v2/a.go": files["a.go"],
  });
  const [{ proof, path, worktree }] = await w.add(["all"]);
  assert.deepEqual([proof.status, path], ["identical", join(worktree, "v2")]);
});
