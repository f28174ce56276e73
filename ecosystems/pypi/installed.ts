import { posix } from "node:path";
import type { Files, Host, Origin, RegistryContext, Release } from "../../plugin.ts";
import { normalizeName } from "./names.ts";
import { linksInMetadata, originOf } from "./origin.ts";
import { sameVersion } from "./versions.ts";

interface Copy {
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

async function siteFolders(files: Files, environment: string): Promise<string[]> {
  if (!await files.exists(environment)) return [];
  const interpreters = (await files.list(posix.join(environment, "lib"))).filter(({ name }) =>
    /^(python|pypy)\d/.test(name)
  );
  return [...interpreters.map(({ name }) => `lib/${name}`), "Lib"].map((lib) =>
    posix.join(environment, lib, "site-packages")
  );
}

/** The installed packages by name, going by their metadata folders' names. */
export async function installedCopies(files: Files, host: Host): Promise<Map<string, Copy[]>> {
  const sites = (await Promise.all(environments(host).map((environment) => siteFolders(files, environment)))).flat();
  const copies = await Promise.all(
    sites.map(async (site) =>
      (await files.list(site)).flatMap(({ name: entry }): Copy[] => {
        const [, name, version] = /^([^-]+)-(\d[^-]*)(?:-py[\d.]+)?\.(?:dist|egg)-info$/.exec(entry) ?? [];
        return name ? [{ name: normalizeName(name), version, folder: posix.join(site, entry) }] : [];
      })
    ),
  );
  return Map.groupBy(copies.flat(), ({ name }) => name);
}

/** What the metadata of this same version in a virtual environment says. */
export async function locateInstalled(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  if (release.source?.kind === "url") return undefined;
  const { project, host } = context;
  const copies = await context.once("installed", () => installedCopies(project, host));
  for (const { version, folder } of copies.get(release.name) ?? []) {
    // A copy installed from a checkout or an address bears the version's number, but need not be that release.
    if (!sameVersion(version, release.version) || await project.exists(`${folder}/direct_url.json`)) continue;
    const text = await project.text(`${folder}/${folder.endsWith(".egg-info") ? "PKG-INFO" : "METADATA"}`);
    const origin = originOf(linksInMetadata(text ?? "") ?? [], host);
    if (origin.repository) return origin;
  }
  return undefined;
}
