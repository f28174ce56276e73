import { posix } from "node:path";
import type { Files, Host, Link, Origin, RegistryContext, Release } from "../../plugin.ts";
import { normalizeName } from "./names.ts";
import { sameVersion } from "./versions.ts";

interface InstalledCopy {
  readonly name: string;
  readonly version: string;
  /** Its `.dist-info` or `.egg-info` folder. */
  readonly folder: string;
}

/** The project's own virtual environments, then the active one. */
export function environments(host: Host): string[] {
  const folders = [host.env("UV_PROJECT_ENVIRONMENT"), ".venv", "venv", "env", host.env("VIRTUAL_ENV")];
  return [...folders, host.env("CONDA_PREFIX")].filter((folder) => folder !== undefined);
}

async function listSiteFolders(files: Files, environment: string): Promise<string[]> {
  if (!await files.exists(environment)) return [];
  const interpreters = (await files.list(posix.join(environment, "lib"))).filter(({ name }) =>
    /^(python|pypy)\d/.test(name)
  );
  return [...interpreters.map(({ name }) => `lib/${name}`), "Lib"].map((lib) =>
    posix.join(environment, lib, "site-packages")
  );
}

/** The installed packages by name, read from the names of their metadata folders. */
export async function listInstalled(files: Files, host: Host): Promise<Map<string, InstalledCopy[]>> {
  const sites = (await Promise.all(environments(host).map((environment) => listSiteFolders(files, environment))))
    .flat();
  const copies = await Promise.all(
    sites.map(async (site) =>
      (await files.list(site)).flatMap(({ name: entry }): InstalledCopy[] => {
        const [, name, version] = /^([^-]+)-(\d[^-]*)(?:-py[\d.]+)?\.(?:dist|egg)-info$/.exec(entry) ?? [];
        return name ? [{ name: normalizeName(name), version, folder: posix.join(site, entry) }] : [];
      })
    ),
  );
  return Map.groupBy(copies.flat(), ({ name }) => name);
}

/** Reads the origin from the metadata of this version in a virtual environment. */
export async function locateInstalled(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  if (release.source?.kind === "url") return undefined;
  const { project, host } = context;
  const copies = await context.once("installed", () => listInstalled(project, host));
  for (const { version, folder } of copies.get(release.name) ?? []) {
    // A copy installed from a checkout or a URL has the version number, but may not be the published release.
    if (!sameVersion(version, release.version) || await project.exists(`${folder}/direct_url.json`)) continue;
    const text = await project.text(`${folder}/${folder.endsWith(".egg-info") ? "PKG-INFO" : "METADATA"}`);
    const origin = originFromLinks(linksInMetadata(text ?? "") ?? [], host);
    if (origin.repository) return origin;
  }
  return undefined;
}

/** The links in a METADATA or PKG-INFO file; `undefined` if the text is not one. */
export function linksInMetadata(text: string): Link[] | undefined {
  const headers = text.split("\n\n", 1)[0].split("\n").flatMap((line) => {
    const name = /^[\w-]+(?=:)/.exec(line)?.[0];
    return name ? [{ name: name.toLowerCase(), value: line.slice(name.length + 1).trim() }] : [];
  });
  if (!headers.some(({ name }) => name === "name")) return undefined;
  return headers.flatMap(({ name, value }): Link[] => {
    const comma = value.indexOf(",");
    if (name === "project-url" && comma > 0) {
      return [{ label: value.slice(0, comma), url: value.slice(comma + 1).trim() }];
    }
    if (name === "home-page") return [{ label: "homepage", url: value }];
    return name === "download-url" ? [{ label: "download", url: value }] : [];
  });
}

export function originFromLinks(links: readonly Link[], host: Host): Origin {
  const repository = host.repositoryAmong(links);
  if (!repository) return {};
  return { repository: repository.url, ...repository.directory && { directory: repository.directory } };
}
