import type { Data, RegistryContext } from "../../plugin.ts";
import type { Registry } from "./settings.ts";
import { isVersion, withoutBuild } from "./versions.ts";

/** One release in the index. */
export interface IndexEntry {
  readonly name: string;
  readonly version: string;
  readonly sha256?: string;
  readonly isYanked: boolean;
  readonly published?: string;
}

/** The folders above a crate's file in the index. */
function prefixOf(name: string): string {
  if (name.length <= 2) return String(name.length);
  return name.length === 3 ? `3/${name[0]}` : `${name.slice(0, 2)}/${name.slice(2, 4)}`;
}

/** The registry's `config.json`. */
export function indexConfig({ url, token }: Registry, context: RegistryContext): Promise<Data | undefined> {
  return context.once(`cargo:config:${url}`, () => context.http.json(`${url}/config.json`, { authorization: token }));
}

/** The crate's releases, or only those that may be `version`; `undefined` if the index has no such crate. */
export async function indexEntries(
  name: string,
  { url, token }: Registry,
  context: RegistryContext,
  version = "",
): Promise<IndexEntry[] | undefined> {
  const lower = name.toLowerCase();
  const address = `${url}/${encodeURI(`${prefixOf(lower)}/${lower}`)}`;
  const text = await context.http.text(address, { authorization: token, missing: [451] });
  // A popular crate's file runs to megabytes, so lines are picked before they are parsed.
  const lines = text?.split("\n").filter((line) => line.includes(`"${withoutBuild(version)}`));
  const entries = lines?.flatMap((line) => readEntry(line, name) ?? []);
  // Where an index that is only appended to has a version twice, the later line stands.
  return entries && [...new Map(entries.map((entry) => [entry.version, entry])).values()];
}

/** Cargo, too, passes over a line that it cannot read. */
function readEntry(line: string, asked: string): IndexEntry | undefined {
  let fields: Record<string, unknown>;
  try {
    fields = JSON.parse(line) ?? {};
  } catch {
    return undefined;
  }
  const { name, vers, cksum, yanked, pubtime } = fields;
  if (typeof vers !== "string" || !isVersion(vers)) return undefined;
  return {
    name: typeof name === "string" && name.toLowerCase() === asked.toLowerCase() ? name : asked,
    version: vers,
    sha256: typeof cksum === "string" && /^[0-9a-f]{64}$/i.test(cksum) ? cksum.toLowerCase() : undefined,
    isYanked: yanked === true,
    published: typeof pubtime === "string" && pubtime !== "" ? pubtime : undefined,
  };
}

/** Fills in the `dl` of a `config.json`. */
export function downloadUrl(template: string, { name, version, sha256 }: Omit<IndexEntry, "isYanked">): string {
  const values = new Map([
    ["{crate}", encodeURIComponent(name)],
    ["{version}", encodeURIComponent(version).replaceAll("%2B", "+")],
    ["{prefix}", encodeURI(prefixOf(name))],
    ["{lowerprefix}", encodeURI(prefixOf(name.toLowerCase()))],
    ["{sha256-checksum}", sha256 ?? ""],
  ]);
  const hasMarkers = [...values.keys()].some((marker) => template.includes(marker));
  const full = hasMarkers ? template : `${template.replace(/\/$/, "")}/{crate}/{version}/download`;
  return full.replace(/\{[\w-]{1,20}\}/g, (marker) => values.get(marker) ?? marker);
}
