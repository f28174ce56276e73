import { posix } from "node:path";
import type { Files, Host, Link, Origin, RegistryContext, Release } from "../../plugin.ts";
import { normalizeName } from "./names.ts";
import { pypiVersions } from "./versions.ts";

interface InstalledCopy {
  readonly name: string;
  readonly version: string;
  /** Its `.dist-info` or `.egg-info` folder. */
  readonly folder: string;
}

/** The project's own virtual environments, then the active one. */
export function environments(host: Host): string[] {
  const folders = [host.env("UV_PROJECT_ENVIRONMENT"), ".venv", "venv", "env", host.envPath("VIRTUAL_ENV")];
  return [...folders, host.envPath("CONDA_PREFIX")].filter((folder) => folder !== undefined);
}

async function listCopies(files: Files, environment: string): Promise<InstalledCopy[]> {
  if (!await files.exists(environment)) return [];
  const libs = (await files.list(posix.join(environment, "lib"))).map(({ name }) => `lib/${name}`);
  const copies: InstalledCopy[] = [];
  for (const lib of [...libs.filter((path) => /^lib\/(python|pypy)\d/.test(path)), "Lib"]) {
    const site = posix.join(environment, lib, "site-packages");
    for (const { name: entry } of await files.list(site)) {
      const [, name, version] = /^([^-]+)-(\d[^-]*)(?:-py[\d.]+)?\.(?:dist|egg)-info$/.exec(entry) ?? [];
      if (name) copies.push({ name: normalizeName(name), version, folder: posix.join(site, entry) });
    }
  }
  return copies;
}

/** The installed packages by name, read from the names of their metadata folders. */
export async function listInstalled(files: Files, host: Host): Promise<Map<string, InstalledCopy[]>> {
  const copies = await Promise.all(environments(host).map((environment) => listCopies(files, environment)));
  return Map.groupBy(copies.flat(), ({ name }) => name);
}

/** Reads the origin from the metadata of this version in a virtual environment. */
export async function locateInstalled(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  if (release.source?.kind === "url") return undefined;
  const { project, host } = context;
  const copies = await context.once("installed", () => listInstalled(project, host));
  for (const { version, folder } of copies.get(release.name) ?? []) {
    if (pypiVersions.compare(version, release.version) !== 0) continue;
    // A copy installed from a checkout or a URL has the version number, but may not be the published release.
    if (await project.exists(`${folder}/direct_url.json`)) continue;
    const text = await project.text(`${folder}/${folder.endsWith(".egg-info") ? "PKG-INFO" : "METADATA"}`);
    const origin = originFromLinks(linksInMetadata(text ?? "") ?? [], host);
    if (origin.repository) return origin;
  }
  return undefined;
}

/** The links in a METADATA or PKG-INFO file; `undefined` if the text is not one. */
export function linksInMetadata(text: string): Link[] | undefined {
  const headers = text.split("\n\n", 1)[0].split("\n");
  if (!headers.some((line) => /^name:/i.test(line))) return undefined;
  return headers.flatMap((line): Link[] => {
    const value = line.slice(line.indexOf(":") + 1).trim();
    const [, label, url] = /^([^,]+),(.*)/s.exec(value) ?? [];
    if (/^project-url:/i.test(line) && label) return [{ label, url: url.trim() }];
    if (/^home-page:/i.test(line)) return [{ label: "homepage", url: value }];
    return /^download-url:/i.test(line) ? [{ label: "download", url: value }] : [];
  });
}

export function originFromLinks(links: readonly Link[], host: Host): Origin {
  const repository = host.repositoryAmong(links);
  if (!repository) return {};
  return { repository: repository.url, ...repository.directory && { directory: repository.directory } };
}
