import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { posix } from "node:path";
import type { ArchiveEntry, CommitFiles, Release } from "../../plugin.ts";
import { type Manifest, parseManifest } from "./manifest.ts";
import { splitMajor } from "./names.ts";

type Entries = CommitFiles["entries"];

/** Go's `h1`: the hash of a list of the files' hashes, in the byte order of their names. */
export function hashEntries(entries: readonly ArchiveEntry[]): string {
  const list = entries
    .map(({ name, sha256 }) => ({ order: Buffer.from(name), line: `${sha256}  ${name}\n` }))
    .sort((a, b) => Buffer.compare(a.order, b.order))
    .map(({ line }) => line);
  return createHash("sha256").update(list.join("")).digest("base64");
}

/** The hash of the zip that Go would make of the module at this commit. `value` is the hash that go.sum has. */
export async function hashCommit(
  { name, version, value }: Release & { readonly value: string },
  commit: CommitFiles,
  directory: string,
): Promise<{ value: string; files: number } | undefined> {
  const folder = await findModule(name, commit, directory);
  if (folder === undefined) return undefined;
  const prefix = folder && `${folder}/`;
  const entries = commit.entries.filter(({ path, kind }) => path.startsWith(prefix) && kind !== "submodule")
    .map(({ path, kind }) => ({ path: path.slice(prefix.length), kind }));
  // Reading go.mod may cost a request, and only the rules for vendor folders depend on it.
  const hasVendor = entries.some(({ path }) => `/${path}`.includes("/vendor/"));
  const paths = zippedPaths(entries, hasVendor ? (await readGoMod(commit, folder))?.go : undefined);
  const takesLicense = !entries.some(({ path }) => path === "LICENSE") &&
    commit.entries.some(({ path, kind }) => path === "LICENSE" && kind !== "submodule");

  const contents = await commit.read([...paths.map((path) => prefix + path), ...takesLicense ? ["LICENSE"] : []]);
  const entry = (path: string, content: Uint8Array): ArchiveEntry => (
    { name: `${name}@${version}/${path}`, sha256: createHash("sha256").update(content).digest("hex") }
  );
  const own = paths.map((path, index) => entry(path, contents[index]));
  const license = contents.at(paths.length);
  // Go copies the root's licence as it is stored, without the line ends that .gitattributes asks for.
  const zips = license ? [license, withLf(license)].map((content) => [...own, entry("LICENSE", content)]) : [own];
  const hashes = zips.map((zip) => `h1:${hashEntries(zip)}`);
  return { value: hashes.includes(value) ? value : hashes[0], files: contents.length };
}

function withLf(content: Uint8Array): Uint8Array {
  return content.filter((byte, index) => byte !== 0x0d || content[index + 1] !== 0x0a);
}

/** The module's folder: `directory`, or its subfolder such as `v2`. Only the root of a repository may lack a go.mod. */
async function findModule(name: string, commit: CommitFiles, directory: string): Promise<string | undefined> {
  const { major } = splitMajor(name);
  if (major) {
    // Go compares only the major version, since a fork keeps the path of its original.
    const subfolder = posix.join(directory, major);
    if ((await readGoMod(commit, subfolder))?.module?.match(/[./](v\d+)$/)?.[1] === major) return subfolder;
  }
  return hasGoMod(commit, directory) || (directory === "" && !major) ? directory : undefined;
}

function hasGoMod({ entries }: CommitFiles, folder: string): boolean {
  const file = posix.join(folder, "go.mod");
  return entries.some(({ path, kind }) => path === file && kind === "file");
}

async function readGoMod(commit: CommitFiles, folder: string): Promise<Manifest | undefined> {
  if (!hasGoMod(commit, folder)) return undefined;
  const [content] = await commit.read([posix.join(folder, "go.mod")]);
  return parseManifest(new TextDecoder().decode(content));
}

/** The files that go in the zip, by the rules of golang.org/x/mod/zip. `go` is the version in go.mod's `go` line. */
function zippedPaths(entries: Entries, go: string | undefined): string[] {
  const [major, minor] = (go ?? "").split(".").map((part) => parseInt(part));
  const isSince124 = major > 1 || (major === 1 && minor >= 24);
  const files = entries.filter(({ kind }) => kind === "file").map(({ path }) => path);
  const modules = new Set(files.filter((path) => /\/go\.mod$/i.test(path)).map((path) => posix.dirname(path)));
  const isInOtherModule = (path: string): boolean =>
    [...path.matchAll(/\//g)].some(({ index }) => modules.has(path.slice(0, index)));
  return files.filter((path) => path !== ".hg_archival.txt" && !isVendored(path, isSince124) && !isInOtherModule(path));
}

/** Whether the file is in a package under a vendor folder. */
function isVendored(path: string, isSince124: boolean): boolean {
  if (isSince124 && path === "vendor/modules.txt") return true;
  const at = `/${path}`.indexOf("/vendor/");
  if (at < 0) return false;
  // Before 1.24 Go skipped the length of `/vendor/` from the start of the path. Published hashes depend on that.
  return path.includes("/", at === 0 || isSince124 ? at + "vendor/".length : "/vendor/".length);
}
