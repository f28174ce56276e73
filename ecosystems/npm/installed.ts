import { posix } from "node:path";
import type { Data, Files, Host, InstalledCopy, Origin, RegistryContext, Release } from "../../plugin.ts";
import { expandShorthand } from "./sources.ts";

/** The folders in `node_modules` where pnpm, Deno and Bun keep each version. */
const STORES = [".pnpm", ".deno", ".bun"];

/** Reads the repository and commit from an installed copy of this same release. */
export async function locateInstalled(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const copy = await findCopy(release, context);
  const origin = copy && parseOrigin(copy.manifest, context.host);
  return origin?.repository ? origin : undefined;
}

/** The folder that holds this release, without the packages installed inside it. */
export async function installedCopy(release: Release, context: RegistryContext): Promise<InstalledCopy | undefined> {
  if (release.source && release.source.kind !== "registry") return undefined;
  const copy = await findCopy(release, context);
  return copy && { kind: "folder", folder: posix.resolve(context.folder, copy.folder), exclude: ["node_modules"] };
}

async function findCopy(release: Release, context: RegistryContext) {
  for await (const [files, folder] of findCopies(release, context)) {
    const manifest = await files.json(`${folder}/package.json`);
    if (manifest?.at("name").text() === release.name && manifest.at("version").text() === release.version) {
      return { folder, manifest };
    }
  }
  return undefined;
}

async function* findCopies(release: Release, context: RegistryContext): AsyncGenerator<[Files, string]> {
  const { project, host } = context;
  yield [project, `node_modules/${release.name}`];
  const stored = await context.once("npm:stores", () => listStoreFolders(project));
  const folder = stored.get(`${release.name.replace("/", "+")}@${release.version}`);
  if (folder) yield [project, `${folder}/node_modules/${release.name}`];

  if (!/^[\w.+-]+$/.test(release.version) || !await project.exists("deno.lock")) return;
  const registry = await (await import("./settings.ts")).findRegistry(release, context);
  const { host: server, pathname } = new URL(registry.url);
  const cache = host.envPath("DENO_DIR") ?? `${host.envPath("XDG_CACHE_HOME") ?? host.userFolder("cache")}/deno`;
  yield [host.disk, posix.join(cache, "npm", server.replace(":", "_"), pathname, release.name, release.version)];
}

/** Each store's folders, by `name@version` without the peers that may follow it. */
async function listStoreFolders(project: Files): Promise<Map<string, string>> {
  const folders = new Map<string, string>();
  for (const store of STORES) {
    for (const { name } of await project.list(`node_modules/${store}`)) {
      const id = /^@?[^@]+@[^_(+]+/.exec(name)?.[0];
      if (id) folders.set(id, `node_modules/${store}/${name}`);
    }
  }
  return folders;
}

/** Reads the repository, folder and commit that a published package.json names. */
export function parseOrigin(manifest: Data, host: Host): Origin {
  const field = [manifest.at("repository"), manifest.at("repositories")]
    .flatMap((value) => Array.isArray(value.raw) ? value.items() : [value]).find((value) => value.exists);
  const address = field?.text() ?? field?.at("url").text();
  const named = address ? host.repository(expandShorthand(address.split("#")[0]) ?? address) : undefined;
  const repository = named ?? host.repositoryAmong([
    { label: "homepage", url: manifest.at("homepage").text() },
    { label: "issues", url: manifest.at("bugs").text() ?? manifest.at("bugs", "url").text() },
  ]);
  const directory = cleanDirectory(field?.at("directory").text()) ?? repository?.directory;
  const commit = manifest.at("gitHead").text()?.toLowerCase();
  // A private repository may answer only over ssh, which its usual address would not show.
  const overSsh = named && /^(?:git\+)?(?:ssh:\/\/)?git@[^#]+/.exec(address ?? "")?.[0];
  return {
    ...repository && { repository: overSsh ?? repository.url },
    ...directory !== undefined && { directory },
    ...commit && /^[\da-f]{7,64}$/.test(commit) && { commits: [{ id: commit, source: "npm's gitHead" }] },
  };
}

function cleanDirectory(text: string | undefined): string | undefined {
  if (!text) return undefined;
  const parts = posix.normalize(text.replaceAll("\\", "/")).split("/").filter((part) => part && part !== ".");
  return parts.includes("..") ? undefined : parts.join("/");
}
