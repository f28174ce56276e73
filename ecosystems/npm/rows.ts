import { posix } from "node:path";
import type { Dependency, Files, Project, Source } from "../../plugin.ts";
import { parseIntegrity } from "./checksums.ts";
import type { Lockfile } from "./lockfile.ts";
import type { Entry } from "./locks/types.ts";
import type { Declared } from "./manifest.ts";
import { exactVersion, identify, nameProblem } from "./names.ts";
import type { Resolution } from "./resolve.ts";
import { isPublicRegistry } from "./sources.ts";

/** The fields that a dependency and a package of the graph both take from a lockfile's entry. */
type Described = Pick<Dependency, "name" | "ecosystem" | "version" | "source" | "checksums">;

/** An id for an entry that is unique across the project's lockfiles. */
export function nodeId({ file }: Lockfile, { id }: Entry): string {
  return `${file}:${id}`;
}

/** Describes an entry. In a lockfile, the public registry's address means the configured registry, so it is dropped. */
export async function describeEntry({ name, ecosystem, version, source, integrity }: Entry): Promise<Described> {
  const checksum = parseIntegrity(integrity);
  const isConfigured = source?.kind === "registry" && await isPublicRegistry(source.registry);
  return {
    name,
    version,
    ...ecosystem && { ecosystem },
    ...source && !isConfigured && { source },
    ...checksum && { checksums: [checksum] },
  };
}

/** Builds the dependency for a declaration, unless it is internal or cannot be read. */
export async function buildRow(resolution: Resolution, project: Project): Promise<Dependency | undefined> {
  const { declared, entry, lockfile } = resolution;
  const { specifier, key, category, file } = declared;
  if (resolution.isInternal || (specifier.kind === "unknown" && !entry)) return undefined;
  const described = entry ? await describeEntry(entry) : unlocked(declared);
  const source = mergeSource(declared, described.source);
  const isAlias = key !== described.name && !key.endsWith("/");
  const installed = described.version === null && !source ? await readInstalledVersion(declared, project) : undefined;
  return {
    ...described,
    constraint: specifier.kind === "registry" ? specifier.range : null,
    category,
    manifest: file,
    ...source && { source },
    ...isAlias && { alias: key },
    ...installed && { installed },
    ...project.wantsGraph && entry && lockfile && { node: nodeId(lockfile, entry) },
  };
}

function unlocked({ specifier, key }: Declared): Described {
  if (specifier.kind !== "registry") return { name: key, version: null };
  const { name, ecosystem, range } = specifier;
  return { name, version: exactVersion(range) ?? null, ...ecosystem && { ecosystem } };
}

/** Merges the lockfile's source, which has the commit, with the manifest's, which has the ref. */
function mergeSource({ specifier }: Declared, locked: Source | undefined): Source | undefined {
  if (specifier.kind === "git") return locked?.kind === "git" ? { ...specifier, ...locked } : locked ?? specifier;
  return specifier.kind === "url" && locked?.kind !== "url" && locked?.kind !== "git" ? specifier : locked;
}

/** The version in the nearest `node_modules`, from the member up to the root. */
async function readInstalledVersion(declared: Declared, files: Files): Promise<string | undefined> {
  const { folder, key, specifier, section } = declared;
  const name = section === "imports" && specifier.kind === "registry" ? specifier.name : key;
  if (nameProblem(name)) return undefined;
  for (const parts = folder.split("/").filter(Boolean);; parts.pop()) {
    const manifest = await files.json(posix.join(...parts, "node_modules", name, "package.json"));
    if (!manifest && parts.length > 0) continue;
    const isSame = specifier.kind === "registry" &&
      identify(manifest?.at("name").text() ?? name).name === specifier.name;
    return isSame ? exactVersion(manifest?.at("version").text()) : undefined;
  }
}
