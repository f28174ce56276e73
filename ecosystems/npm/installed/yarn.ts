import { posix } from "node:path";
import type { InstalledCopy, RegistryContext, Release } from "../../../plugin.ts";
import { splitName } from "../names.ts";
import { patchPaths, withoutPatch } from "../specifier.ts";
import { isBerryLock } from "../workspace.ts";
import { isFromRegistry, readDeclarations } from "./declarations.ts";
import { readManifest } from "./node_modules.ts";

/** A release in the lockfile of Yarn 2 or later. */
export interface YarnPackage {
  /** Its reference with the project's patches, but without Yarn's own: `npm:1.0.0`, or `patch:…`. */
  readonly reference: string;
  /** Whether Yarn installs it with a compatibility patch of its own, as it does `typescript`. */
  readonly hasBuiltinPatch: boolean;
}

/** Finds a release in yarn.lock. Only the `resolution` lines are read, as parsing it all is slow. */
export async function findInYarnLock(release: Release, context: RegistryContext): Promise<YarnPackage | undefined> {
  const locators = await context.once("npm:yarn-locators", async () => {
    const text = await context.project.text("yarn.lock") ?? "";
    const lines = isBerryLock(text) ? [...text.matchAll(/^ +resolution: "?([^"\n]+)/gm)] : [];
    return Map.groupBy(lines.map(([, locator]) => splitName(locator)), ([name]) => name);
  });
  const { name, version, source } = release;
  const references = (locators.get(name) ?? []).map(([, reference]) => reference).filter((reference) => {
    const plain = withoutPatch(reference).split("::")[0];
    if (isFromRegistry(release)) return plain === `npm:${version}`;
    return source?.kind === "git" && !!source.commit && plain.includes(`commit=${source.commit}`);
  });
  const own = references.filter((reference) => !reference.includes("builtin<"));
  const reference = own.find((each) => patchPaths(each).length > 0) ?? own.at(0);
  return reference ? { reference, hasBuiltinPatch: own.length < references.length } : undefined;
}

/** The folder that Yarn has unplugged, else the zip file in its cache. */
export async function findYarnCopy(
  release: Release,
  { reference, hasBuiltinPatch }: YarnPackage,
  context: RegistryContext,
): Promise<InstalledCopy | undefined> {
  const { host, once } = context;
  const list = async (folder: string): Promise<string[]> =>
    (await once(`npm:${folder}`, () => host.disk.list(folder))).map(({ name }) => name);
  const slug = release.name.replace("/", "-");
  // Yarn's names are `<slug>-npm-<version>-<hash>` or `<slug>-<protocol>-<hash>`, and for a zip file a checksum follows.
  const [prefix, ending] = reference.startsWith("npm:")
    ? [`${slug}-npm-${release.version}-`, /^\w+(?:-\w+\.zip)?$/]
    : [`${slug}-`, new RegExp(`-${await locatorHash(release.name, reference)}(?:-\\w+\\.zip)?$`)];
  const isOwn = (name: string): boolean => name.startsWith(prefix) && ending.test(name.slice(prefix.length));

  const { unplugged, caches } = await once("npm:yarn-folders", () => findFolders(context));
  for (const name of hasBuiltinPatch ? [] : await list(unplugged)) {
    // A package with peers is unplugged under a name that does not show its source.
    if (!isOwn(name) && !(isFromRegistry(release) && name.startsWith(`${slug}-virtual-`))) continue;
    const folder = `${unplugged}/${name}/node_modules/${release.name}`;
    if (await readManifest(host.disk, folder, release)) return { kind: "folder", folder, exclude: ["node_modules"] };
  }
  for (const cache of caches) {
    const name = (await list(cache)).find((name) => name.endsWith(".zip") && isOwn(name));
    // The files are under `node_modules/<name>`.
    if (name) return { kind: "archive", file: `${cache}/${name}`, strip: 1 + release.name.split("/").length };
  }
  return undefined;
}

async function findFolders(context: RegistryContext): Promise<{ unplugged: string; caches: string[] }> {
  const { host, folder } = context;
  const { yarn } = await readDeclarations(context);
  const files = [[yarn, folder], [(await host.disk.yaml(`${host.home}/.yarnrc.yml`))?.[0], host.home]] as const;
  const setting = (key: string): string | undefined =>
    host.envPath(`YARN_${key.replace(/[A-Z]/g, "_$&").toUpperCase()}`) ?? files.flatMap(([data, base]) => {
      const path = data?.at(key).text();
      return path ? [host.path(path, base)] : [];
    }).at(0);
  const data = host.envPath("XDG_DATA_HOME");
  const usual = host.os === "windows"
    ? `${host.userFolder("cache")}/Yarn/Berry`
    : posix.join(data ? `${data}/yarn` : `${host.home}/.yarn`, "berry");
  const local = setting("cacheFolder") ?? `${folder}/.yarn/cache`;
  return {
    unplugged: setting("pnpUnpluggedFolder") ?? `${folder}/.yarn/unplugged`,
    caches: [local, `${setting("globalFolder") ?? usual}/cache`],
  };
}

/** The start of Yarn's hash of a package's name and reference, as it is in file names. */
async function locatorHash(name: string, reference: string): Promise<string> {
  const sha512 = async (text: string): Promise<string> =>
    new Uint8Array(await crypto.subtle.digest("SHA-512", new TextEncoder().encode(text))).toHex();
  return (await sha512(await sha512(name.replace(/^@|\//g, "")) + reference)).slice(0, 10);
}
