import { posix } from "node:path";
import { absolutePath, stripCredentials } from "../../kit.ts";
import type { Data, Files, Host, InstalledCopy, Link, Origin, RegistryContext, Release, Source } from "../../plugin.ts";
import { normalizeName } from "./names.ts";
import { listOwnFiles } from "./record.ts";
import { pypiVersions } from "./versions.ts";

interface Distribution {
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

async function listCopies(files: Files, environment: string): Promise<Distribution[]> {
  if (!await files.exists(environment)) return [];
  const libs = (await files.list(posix.join(environment, "lib"))).map(({ name }) => `lib/${name}`);
  const copies: Distribution[] = [];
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
export async function listInstalled(files: Files, host: Host): Promise<Map<string, Distribution[]>> {
  const copies = await Promise.all(environments(host).map((environment) => listCopies(files, environment)));
  return Map.groupBy(copies.flat(), ({ name }) => name);
}

/** Whether `direct_url.json`, which an installer writes for all that is not from an index, names this source. */
function isFrom(direct: Data | undefined, source: Source | undefined): boolean {
  if (source?.kind === "url") return stripCredentials(direct?.at("url").text() ?? "").split("#")[0] === source.url;
  // A branch may have moved since it was installed, so only a commit tells.
  if (source?.kind !== "git" || !source.commit) return false;
  const isSameFolder = posix.join("/", direct?.at("subdirectory").text() ?? "", "/") ===
    posix.join("/", source.directory ?? "", "/");
  return isSameFolder && (direct?.at("vcs_info", "commit_id").text()?.startsWith(source.commit) ?? false);
}

/** The installations of this version from this source, each with the other distributions in its `site-packages`. */
async function* findInstalled(
  { name, version, source }: Release,
  context: RegistryContext,
): AsyncGenerator<Distribution & { readonly others: Distribution[] }> {
  const { project, host } = context;
  const all = await context.once("installed", () => listInstalled(project, host));
  for (const found of all.get(name) ?? []) {
    if (source?.kind !== "git" && pypiVersions.compare(found.version, version) !== 0) continue;
    const direct = `${found.folder}/direct_url.json`;
    const isFromIndex = !source || source.kind === "registry";
    if (isFromIndex ? await project.exists(direct) : !isFrom(await project.json(direct), source)) continue;
    const site = posix.dirname(found.folder);
    const others = [...all.values()].flat().filter((each) =>
      each.folder !== found.folder && posix.dirname(each.folder) === site
    );
    yield { ...found, others };
  }
}

/** The release's files in a virtual environment. */
export async function installedCopy(release: Release, context: RegistryContext): Promise<InstalledCopy | undefined> {
  for await (const { name, folder, others } of findInstalled(release, context)) {
    // An upgrade that left the old metadata behind makes it unknown which version the files are.
    if (others.some((other) => other.name === name)) continue;
    // Conda installs its own builds, which may be patched.
    if ((await context.project.text(`${folder}/INSTALLER`))?.trim() === "conda") continue;
    const files = await listOwnFiles(context.project, folder, others.map((other) => other.folder));
    if (files.length) return { kind: "folder", folder: absolutePath(context.folder, posix.dirname(folder)), files };
  }
  return undefined;
}

/** Reads the origin from the metadata of this version in a virtual environment. */
export async function locateInstalled(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  if (release.source?.kind === "url") return undefined;
  const { project, host } = context;
  for await (const { folder } of findInstalled(release, context)) {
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
