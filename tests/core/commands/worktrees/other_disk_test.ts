import assert from "node:assert/strict";
import { move } from "../../../../core/commands/worktrees/move.ts";
import { copyFolder } from "../../../../core/io/files/copy.ts";
import { tryStat } from "../../../../core/io/files/fs.ts";
import { namesIn, tempFolder, writeFiles } from "../../../support/folder.ts";
import { git } from "../../../support/git.ts";
import { World } from "../../../support/world.ts";
import { deleteByHand, ferns, husk, listed } from "./support.ts";

const MEMORY_DISK = "/dev/shm";

function hasOtherDisk() {
  using folder = tempFolder();
  return tryStat(MEMORY_DISK) !== undefined && tryStat(MEMORY_DISK).dev !== tryStat(folder.path).dev;
}

function otherDisk() {
  const path = Deno.makeTempDirSync({ dir: MEMORY_DISK, prefix: "study-deps-test-" });
  return { path, [Symbol.dispose]: () => deleteByHand(path) };
}

const needsOtherDisk = { ignore: !hasOtherDisk() };

Deno.test("move: to another disk, with the user's files, their modes, times and links", needsOtherDisk, async () => {
  await using w = new World();
  using disk = otherDisk();
  const { trees: [tree] } = await ferns(w, "1.0.0");
  await husk(w);
  writeFiles(tree, { "notes/run.sh": "mine" });
  Deno.chmodSync(`${tree}/notes/run.sh`, 0o700);
  Deno.utimeSync(`${tree}/notes/run.sh`, 1000, 1000);
  Deno.symlinkSync("../nowhere", `${tree}/notes/link`);
  for (const name of ["fern", "husk"]) {
    await move(await w.session(), name, `${disk.path}/${name}`);
    assert.equal((await w.add(`${name}@1.0.0`, { offline: true }))[0].path, `${disk.path}/${name}`);
  }
  assert.deepEqual([namesIn(`${w.study}/typescript`), namesIn(disk.path)], [["fern"], ["fern", "husk"]]);
  assert.equal(git(`${disk.path}/fern`, "status", "--porcelain"), "?? notes/");
  const { mode, mtime } = tryStat(`${disk.path}/fern/notes/run.sh`);
  assert.deepEqual([mode & 0o777, mtime.getTime()], [0o700, 1_000_000]);
  assert.equal(Deno.readLinkSync(`${disk.path}/fern/notes/link`), "../nowhere");
  assert.equal((await listed(w)).husk.dirty, false);
});

Deno.test("move: what cannot be copied to another disk leaves all as it was", needsOtherDisk, async () => {
  await using w = new World();
  using disk = otherDisk();
  const { trees: [tree] } = await ferns(w, "1.0.0");
  new Deno.Command("mkfifo", { args: [`${tree}/pipe`] }).outputSync();
  await assert.rejects(move(await w.session(), "fern", disk.path), /pipe cannot be copied/);
  assert.deepEqual([namesIn(disk.path), (await listed(w))["fern-1.0.0"].worktree], [[], tree]);
});

Deno.test("copyFolder: a change during the copy is an error", async () => {
  using folder = tempFolder({ "from/a": "a" });
  const copying = copyFolder(`${folder.path}/from`, `${folder.path}/to`, new AbortController().signal);
  writeFiles(folder.path, { "from/b": "b" });
  await assert.rejects(copying, /changed while/);
});
