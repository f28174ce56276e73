import { posix } from "node:path";
import type { Checksum, Dependency, Files, Source } from "../../plugin.ts";
import { checksumOf } from "./checksums.ts";
import type { Lockfile } from "./lockfile.ts";
import type { Entry } from "./locks/types.ts";
import type { Declared } from "./manifest.ts";
import { exactVersion, identify, nameProblem } from "./names.ts";
import { isPublicRegistry } from "./public_registry.ts";
import type { Match } from "./resolve.ts";

/** The public facts of a lock's entry, shared by rows and graph nodes. */
interface Described extends Pick<Dependency, "name" | "ecosystem" | "version" | "source"> {
  readonly checksums?: Checksum[];
}

/** An entry's id among those of all the project's locks. */
export function nodeId({ file }: Lockfile, { id }: Entry): string {
  return `${file}:${id}`;
}

/** Describes an entry. The public registry is no source: in a lock it stands for the one that is configured. */
export async function describe({ name, ecosystem, version, source, integrity }: Entry): Promise<Described> {
  const checksum = checksumOf(integrity);
  const isConfigured = source?.kind === "registry" && await isPublicRegistry(source.registry);
  return {
    name,
    version,
    ...ecosystem && { ecosystem },
    ...source && !isConfigured && { source },
    ...checksum && { checksums: [checksum] },
  };
}

/** The row for a declaration, unless it is internal or can't be read. */
export async function rowOf(match: Match, files: Files, wantsGraph: boolean): Promise<Dependency | undefined> {
  const { declared, entry, lockfile } = match;
  const { specifier, key, category, file } = declared;
  if (match.isInternal || (specifier.kind === "unknown" && !entry)) return undefined;
  const described = entry ? await describe(entry) : unlocked(declared);
  const source = sourceOf(declared, described.source);
  const isAlias = key !== described.name && !key.endsWith("/");
  const installed = described.version === null && !source ? await installedVersion(declared, files) : undefined;
  return {
    ...described,
    constraint: specifier.kind === "registry" ? specifier.range : null,
    category,
    manifest: file,
    ...source && { source },
    ...isAlias && { alias: key },
    ...installed && { installed },
    ...wantsGraph && entry && lockfile && { node: nodeId(lockfile, entry) },
  };
}

function unlocked({ specifier, key }: Declared): Described {
  if (specifier.kind !== "registry") return { name: key, version: null };
  const { name, ecosystem, range } = specifier;
  return { name, version: exactVersion(range) ?? null, ...ecosystem && { ecosystem } };
}

/** The lock knows the commit; only the manifest knows the ref that led to it. */
function sourceOf({ specifier }: Declared, locked: Source | undefined): Source | undefined {
  if (specifier.kind === "git") return locked?.kind === "git" ? { ...specifier, ...locked } : locked ?? specifier;
  return specifier.kind === "url" && locked?.kind !== "url" && locked?.kind !== "git" ? specifier : locked;
}

/** The version in the nearest `node_modules`, from the member up to the root. */
async function installedVersion(
  { folder, key, specifier, section }: Declared,
  files: Files,
): Promise<string | undefined> {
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
