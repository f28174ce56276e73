import assert from "node:assert/strict";
import { join } from "node:path";
import { diff, list, log, path, remove, verify } from "../../../mod.ts";
import { writeFiles } from "../../support/folder.ts";
import { NAMES_THE_FILTERS, useWellUsedGit } from "../../support/gitconfig.ts";
import { npmPackage, World } from "../../support/world.ts";
import { added, read } from "./support.ts";

Deno.test("every command answers the same under well-used git settings as under none", async () => {
  await using w = new World();
  const grove = w.upstream("acme/grove");
  const release = (version) => ({
    ...npmPackage("oak", version, "oak"),
    "oak/NOTES.md": `é\n\n${version}\n${"more\n".repeat(300)}`,
  });
  grove.commit({ ".gitattributes": NAMES_THE_FILTERS, ...release("1.0.0"), "elm/index.js": "" }, "oak@1.0.0");
  grove.commit(release("1.1.0"));
  grove.commit(release("2.0.0"), "oak@2.0.0");
  // Only a pull request declares 3.0.0.
  grove.git("update-ref", "refs/pull/1/head", grove.commit(release("3.0.0")));
  grove.git("reset", "-q", "--hard", "HEAD~");
  for (const version of ["1.0.0", "1.1.0", "2.0.0", "3.0.0"]) {
    const files = Object.entries(release(version)).map(([file, text]) => [
      file.slice("oak/".length),
      typeof text === "string" ? text : JSON.stringify(text),
    ]);
    const dist = await w.dist("oak", version, Object.fromEntries(files));
    w.publish("oak", version, { url: grove.url, directory: "oak" }, { dist });
  }
  w.library("fern", "1.0.0");

  async function answers(root) {
    const options = w.options({ root });
    const first = await path(["oak@1.0.0"], options);
    const sparse = await added(w, "oak@2.0.0", { root, sparse: true, branch: "try" });
    const all = [
      first,
      sparse,
      read(sparse.path, "NOTES.md"),
      await w.add(["oak@1.1.0"], { root }),
      await w.add(["oak@3.0.0", "fern@1.0.0"], { root }),
      await diff("oak@1.0.0", { ...options, to: "2.0.0" }),
      await diff("oak@2.0.0", { ...options, to: "3.0.0" }),
      await log("oak@1.0.0", { ...options, to: "2.0.0" }),
      await verify("oak@1.0.0", options),
    ];
    writeFiles(first.results[0].path, { "mine.txt": "mine\n" });
    all.push(await list([], options), await remove(["all"], { ...options, clone: true }));
    const text = JSON.stringify(all, (key, value) => /^(?:size|freed)$/.test(key) ? undefined : value);
    // How far a patch abbreviates ids is the user's choice.
    return JSON.parse(text.replaceAll(JSON.stringify(root).slice(1, -1), "<root>").replace(/index \w+\.\.\w+/g, ""));
  }

  const plain = await answers(join(w.home, "plain"));
  assert.deepEqual([plain[1].match, plain[3][0].proof.status, plain[4][0].match], ["verified", "identical", "archive"]);
  assert.deepEqual(new Set(plain.at(-1).results.map(({ status }) => status)), new Set(["kept", "removed"]));
  useWellUsedGit(w);
  assert.deepEqual(await answers(join(w.home, "used")), plain);
});
