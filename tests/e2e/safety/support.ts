import assert from "node:assert/strict";
import { join } from "node:path";
import { readText } from "../../../core/io/files/fs.ts";
import { exists, namesIn, writeFiles } from "../../support/folder.ts";
import { git } from "../../support/git.ts";
import { npmPackage } from "../../support/world.ts";

/** A path in the language folder. */
export const stored = (w, ...names) => join(w.study, "typescript", ...names);
export const read = (...path) => Deno.readTextFileSync(join(...path));
export const storedNames = (w) => exists(stored(w)) ? namesIn(stored(w)) : [];

export const needsProc = { ignore: !exists("/proc/self/task") };
export const isRunning = (pid) => Boolean(readText(`/proc/${pid}/cmdline`));

/** Adds one package, which must succeed. */
export async function added(w, spec, options = {}) {
  const [result] = await w.add(spec, options);
  assert.equal(result.error, null);
  return result;
}

/** Adds one package, which must fail with this message. */
export async function refused(w, spec, message, options = {}) {
  const [result] = await w.add(spec, options);
  assert.equal(result.status, "failed");
  assert.match(`${result.error}\n${result.hint}`, message);
  return result;
}

export function assertWhole(worktree, commit) {
  assert.equal(git(worktree, "rev-parse", "HEAD"), commit);
  assert.equal(git(worktree, "status", "--porcelain"), "");
}

/** Publishes `fern` 1.0.0 with these further files. */
export function publishFern(w, files = {}, prepare = (_repo) => {}) {
  const repo = w.upstream("acme/fern");
  prepare(repo);
  const commit = repo.commit({ ...npmPackage("fern", "1.0.0"), ...files }, "v1.0.0");
  w.publish("fern", "1.0.0", repo.url);
  return { repo, commit };
}

/** A monorepo that releases each of its packages, given by folder, as 1.0.0. */
export function publishMonorepo(w, packages, files = {}) {
  const repo = w.upstream("acme/grove");
  const trees = Object.entries(packages).map(([name, folder]) => npmPackage(name, "1.0.0", folder));
  const commit = repo.commit(Object.assign({ "README.md": "grove\n" }, ...trees, files), "v1.0.0");
  for (const [name, directory] of Object.entries(packages)) w.publish(name, "1.0.0", { url: repo.url, directory });
  return { repo, commit };
}

export function addGitSettings(w, text) {
  Deno.writeTextFileSync(join(w.home, ".gitconfig"), `${text}\n`, { append: true });
}

/** Runs git as the user would, with the world's settings. The forge is in this process, so it cannot be synchronous. */
export async function userGit(w, folder, ...args) {
  const { success, stderr } = await new Deno.Command("git", {
    args: ["-C", folder, ...args],
    env: w.env,
    clearEnv: true,
  }).output();
  assert.ok(success, new TextDecoder().decode(stderr));
}

/** Makes the project an npm one that locks a package to a commit. */
export function dependOnGit(w, name, address, commit) {
  const manifest = { name: "app", dependencies: { [name]: address } };
  const packages = { "": manifest, [`node_modules/${name}`]: { version: "1.0.0", resolved: `${address}#${commit}` } };
  writeFiles(w.project, { "package.json": manifest, "package-lock.json": { lockfileVersion: 3, packages } });
}

/** A shell script in the world's `bin` folder. */
export function script(w, name, body) {
  const path = join(w.base, "bin", name);
  writeFiles(w.base, { [`bin/${name}`]: `#!/bin/sh\n${body}\n` });
  Deno.chmodSync(path, 0o755);
  return path;
}

/** Every file below a folder, links aside. */
export function filesBelow(folder) {
  return [...Deno.readDirSync(folder)].flatMap(({ name, isDirectory, isFile }) =>
    isDirectory ? filesBelow(join(folder, name)) : isFile ? [join(folder, name)] : []
  );
}

/** Bytes that do not compress. */
export function noise(kilobytes) {
  const bytes = new Uint8Array(kilobytes * 1024);
  for (let at = 0; at < bytes.length; at += 65536) crypto.getRandomValues(bytes.subarray(at, at + 65536));
  return bytes;
}

/** Pauses the server's replies once it has sent this many more bytes. `reached` resolves when that happens. */
export function holdReplies(w, after = 0) {
  const [reached, released] = [Promise.withResolvers(), Promise.withResolvers()];
  const limit = w.forge.sent + after;
  w.forge.onChunk = () => {
    if (w.forge.sent < limit) return;
    reached.resolve();
    return released.promise;
  };
  const release = () => {
    w.forge.onChunk = () => {};
    released.resolve();
  };
  return { reached: reached.promise, release, [Symbol.dispose]: release };
}

export async function until(isTrue) {
  for (let tries = 0; !isTrue(); tries++) {
    assert.ok(tries < 6000, `never came true: ${isTrue}`);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}
