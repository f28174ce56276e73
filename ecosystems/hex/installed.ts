import { posix } from "node:path";
import type { Files, Origin, RegistryContext, Release } from "../../plugin.ts";
import { parseLock } from "./lockfile.ts";
import { type Metadata, originFromMetadata, parseMetadata } from "./origin.ts";
import { hexHomes, repositoryName } from "./settings.ts";

const TAR_BLOCK = 512;

/** The metadata of the package that Mix unpacked into a folder. */
export async function readInstalledMetadata(project: Files, folder: string): Promise<Metadata | undefined> {
  const text = await project.text(posix.join(folder, "hex_metadata.config"));
  return text === undefined ? undefined : parseMetadata(text);
}

/** The application under which the project's lockfile lists a package. */
export async function findLockedApp(name: string, context: RegistryContext): Promise<string | undefined> {
  const apps = await context.once("apps", async () => {
    const { entries } = parseLock(await context.project.text("mix.lock") ?? "");
    return new Map([...entries].map(([app, locked]) => [locked.name, app]));
  });
  return apps.get(name);
}

/** Reads the repository from the copy in `deps`, else from the tarball in Hex's cache. */
export async function locateInstalled(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const { name, version } = release;
  const fits = (metadata: Metadata | undefined): boolean => metadata?.name === name && metadata.version === version;
  const app = await findLockedApp(name, context) ?? name;
  const unpacked = await readInstalledMetadata(context.project, posix.join("deps", app));
  const metadata = fits(unpacked) ? unpacked : await readCachedMetadata(release, context);
  const origin = metadata && fits(metadata) ? originFromMetadata(metadata, release, context.host) : undefined;
  return origin?.repository ? origin : undefined;
}

async function readCachedMetadata(release: Release, { host }: RegistryContext): Promise<Metadata | undefined> {
  const file = `${repositoryName(release)}/${release.name}-${release.version}.tar`;
  for (const home of file.split("/").length === 2 ? hexHomes(host, "cache") : []) {
    const tar = await host.disk.bytes(posix.join(home, "packages", file));
    const entry = tar && tarEntry(tar, "metadata.config");
    if (entry) return parseMetadata(host.parse.decode(entry));
  }
}

/** One file of a package's outer tar. That tar is not compressed and has only short names, so no library is needed. */
function tarEntry(tar: Uint8Array, name: string): Uint8Array | undefined {
  const field = (from: number, length: number): string =>
    new TextDecoder().decode(tar.subarray(from, from + length)).split("\0")[0];
  for (let at = 0; at + TAR_BLOCK <= tar.length;) {
    // A header has the name in its first 100 bytes, and the size in octal at byte 124.
    const size = parseInt(field(at + 124, 12), 8);
    if (!(size >= 0)) return undefined;
    if (field(at, 100) === name) return tar.subarray(at + TAR_BLOCK, at + TAR_BLOCK + size);
    at += TAR_BLOCK * (1 + Math.ceil(size / TAR_BLOCK));
  }
}
