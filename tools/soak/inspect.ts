import assert from "node:assert/strict";
import { basename, join } from "node:path";
import { exists, namesIn } from "../../tests/support/folder.ts";
import { git } from "../../tests/support/git.ts";

const LEFTOVER = /^\.study-deps-partial\.|\.lock$|^tmp_|\.keep$|\.tmp$|^shallow_/;

/** A folder named after a release must always contain that complete release. `releases` is keyed by folder name. */
export function checkReleases(languageFolder, releases) {
  for (
    const name of exists(languageFolder)
      ? namesIn(languageFolder).filter((name) => /-\d/.test(name) && name[0] !== ".")
      : []
  ) {
    const release = releases.get(name);
    assert.ok(release, `${name} is not a folder that was asked for`);
    checkRelease(join(languageFolder, name), release);
  }
}

export function checkRelease(folder, { commit, files }) {
  for (const [path, text] of Object.entries(files)) {
    assert.ok(Deno.readTextFileSync(join(folder, path)) === text, `${folder}/${path} is incomplete`);
  }
  if (!commit) return;
  assert.equal(git(folder, "rev-parse", "HEAD"), commit, folder);
  assert.equal(git(folder, "--no-optional-locks", "status", "--porcelain"), "", folder);
}

/** Checks a clone that has its history, while no run is using it. */
export function checkClone(clone) {
  git(clone, "fsck", "--full", "--no-dangling");
  assert.equal(git(clone, "rev-parse", "--is-shallow-repository", "--abbrev-ref", "HEAD"), "false\ntrunk", clone);
  assert.equal(git(clone, "status", "--porcelain"), "", clone);
  assert.doesNotMatch(git(clone, "worktree", "list", "--porcelain"), /^(?:prunable|locked)/m, clone);
}

/** The temporary files left anywhere in the study folder. The files in `locks/` are permanent. */
export function leftoversIn(folder) {
  return [...Deno.readDirSync(folder)].flatMap(({ name, isDirectory }) => {
    const path = join(folder, name);
    if (LEFTOVER.test(name) && basename(folder) !== "locks") return [path];
    return isDirectory ? leftoversIn(path) : [];
  });
}
