import { posix } from "node:path";
import { absolutePath, plainTarEntry, relativePath } from "../../kit.ts";
import type { Files, GitSource, InstalledCopy, Origin, RegistryContext, Release } from "../../plugin.ts";
import { type Locked, parseLock } from "./lockfile.ts";
import { depsFolder, type Manifest, readWorkspace } from "./manifest.ts";
import { nameProblem } from "./names.ts";
import { type Metadata, originFromMetadata, parseMetadata } from "./origin.ts";
import { hexHomes, repositoryName } from "./settings.ts";

/** The metadata of the package that Mix unpacked into a folder. */
export async function readInstalledMetadata(project: Files, folder: string): Promise<Metadata | undefined> {
  const text = await project.text(posix.join(folder, "hex_metadata.config"));
  return text === undefined ? undefined : parseMetadata(text);
}

/** The project's mix.exs and those of its applications, read once. */
export function loadManifests({ project, folder, once }: RegistryContext): Promise<Manifest[]> {
  return once("manifests", () => readWorkspace({ ...project, folder }));
}

/** A package's entry in the project's lockfile, with the application under which it is listed. */
export async function findLocked(
  name: string,
  context: RegistryContext,
): Promise<Locked & { app: string } | undefined> {
  const byName = await context.once("locked", async () => {
    const [{ lockfile }] = await loadManifests(context);
    const { entries } = parseLock(await context.project.text(relativePath(context.folder, lockfile)) ?? "");
    return new Map([...entries].map(([app, locked]) => [locked.name, { ...locked, app }]));
  });
  return byName.get(name);
}

/** Reads the repository from the copy in `deps`, else from the tarball in Hex's cache. */
export async function locateInstalled(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const metadata = (await findUnpacked(release, context))?.metadata ?? await readCachedMetadata(release, context);
  const origin = isOf(release, metadata) ? originFromMetadata(metadata, release, context.host) : undefined;
  return origin?.repository ? origin : undefined;
}

/** The copy in `deps`, else the tarball in Hex's cache. */
export async function installedCopy(release: Release, context: RegistryContext): Promise<InstalledCopy | undefined> {
  if (release.source?.kind === "git") return await findCheckout(release.name, release.source, context);
  if (release.source?.kind === "url") return undefined;
  const unpacked = await findUnpacked(release, context);
  if (!unpacked) {
    const file = await findTarball(release, context);
    return file === undefined ? undefined : { kind: "archive", file, inner: "contents.tar.gz" };
  }
  const { folder, metadata: { files } } = unpacked;
  if (!files.length) return { kind: "folder", folder, exclude: ["_build", "deps", "ebin"] };
  // Compiling writes a grammar's module again, even if that was published.
  const exclude = files.filter((file) => /\.[xy]rl$/.test(file)).map((file) => file.replace(/[xy]rl$/, "erl"));
  return { kind: "folder", folder, files: [...files, ...await listModules(folder, context.host.disk)], exclude };
}

/** Mix's clone of a git dependency, if it is at the locked commit. Nothing lists its files, so only `lib` counts. */
async function findCheckout(
  app: string,
  { commit, directory = "" }: GitSource,
  context: RegistryContext,
): Promise<InstalledCopy | undefined> {
  const { disk } = context.host;
  const clone = await appFolder(app, context);
  if (!commit || !(await disk.text(`${clone}/.git/HEAD`))?.startsWith(commit)) return undefined;
  const folder = absolutePath(clone, directory);
  if (!`${folder}/`.startsWith(`${clone}/`)) return undefined;
  return { kind: "folder", folder, files: await listModules(folder, disk) };
}

async function appFolder(app: string, context: RegistryContext): Promise<string> {
  const [root] = await loadManifests(context);
  return posix.join(depsFolder(root, context.folder, context.host), app);
}

/** Compiling may write anywhere but in `lib`, where it takes every module, published or not. */
async function listModules(folder: string, disk: Files): Promise<string[]> {
  return (await disk.glob(["lib/**/*.ex"], folder)).map((file) => posix.relative(folder, file));
}

function isOf({ name, version }: Release, metadata: Metadata | undefined): metadata is Metadata {
  return metadata?.name === name && metadata.version === version;
}

async function findUnpacked(
  release: Release,
  context: RegistryContext,
): Promise<{ folder: string; metadata: Metadata } | undefined> {
  const { host } = context;
  const locked = await findLocked(release.name, context);
  const app = locked?.app ?? release.name;
  if (nameProblem(app) || locked && repositoryName(locked) !== repositoryName(release)) return undefined;
  const folder = await appFolder(app, context);
  const metadata = await readInstalledMetadata(host.disk, folder);
  if (!isOf(release, metadata)) return undefined;
  // Hex notes the tarball's checksums in `.hex`. They differ from the lock's if that has moved to another repository.
  const noted = new TextDecoder().decode(await host.disk.bytes(`${folder}/.hex`));
  const isStale = /[0-9a-f]{64}/.test(noted) && release.checksums?.some(({ value }) => !noted.includes(value));
  return isStale ? undefined : { folder, metadata };
}

async function findTarball(release: Release, { host }: RegistryContext): Promise<string | undefined> {
  const repository = repositoryName(release);
  for (const home of /^\w[\w:.-]*$/.test(repository) ? hexHomes(host, "cache") : []) {
    const file = `${home}/packages/${repository}/${release.name}-${release.version}.tar`;
    if (await host.disk.exists(file)) return file;
  }
}

async function readCachedMetadata(release: Release, context: RegistryContext): Promise<Metadata | undefined> {
  const { disk, parse } = context.host;
  const file = await findTarball(release, context);
  const tar = file === undefined ? undefined : await disk.bytes(file);
  const entry = tar && plainTarEntry(tar, "metadata.config");
  return entry && parseMetadata(parse.decode(entry));
}
