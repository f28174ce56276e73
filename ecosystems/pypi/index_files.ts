import type { Checksum, Data, PackedArchive } from "../../plugin.ts";
import { checksumsIn, isWheel, parseFileName, RANK, sourceRank, urlFileName } from "./sources.ts";
import { canonical } from "./versions.ts";

/** An sdist or wheel on an index. */
export interface IndexFile {
  readonly name: string;
  readonly url: string;
  readonly checksums: readonly Checksum[];
  readonly uploaded?: string;
  /** The reason, or `""`, if it is yanked. */
  readonly yanked?: string;
  /** Whether the index serves its metadata at `<url>.metadata` (PEP 658). */
  readonly hasMetadata?: boolean;
}

/** The absolute address without its fragment; `undefined` unless it is http or https, or on disk like its page. */
function fileAddress(href: string | undefined, base: string): string | undefined {
  const url = href ? URL.parse(href, base) : null;
  const isOnDisk = url?.href.startsWith("file:///") && base.startsWith("file:");
  return url && (isOnDisk || /^https?:$/.test(url.protocol)) ? url.href.split("#", 1)[0] : undefined;
}

/** Reads a list of files from PyPI's JSON API or the simple API's JSON form. */
export function filesInJson(list: Data, base: string): IndexFile[] {
  return list.items().flatMap((file): IndexFile[] => {
    const url = fileAddress(file.at("url").text(), base);
    if (!url) return [];
    const digests = [...file.at("digests").entries(), ...file.at("hashes").entries()];
    const yanked = file.at("yanked");
    const metadata = [file.at("core-metadata"), file.at("dist-info-metadata")];
    return [{
      name: file.at("filename").text() ?? urlFileName(url),
      url,
      checksums: digests.flatMap(([algorithm, value]) => checksumsIn(`${algorithm}:${value.text()}`)),
      uploaded: file.at("upload_time_iso_8601").text() ?? file.at("upload-time").text() ??
        file.at("upload_time").text()?.replace(/(?<=:\d\d)$/, "Z"),
      yanked: yanked.raw === true ? file.at("yanked_reason").text() ?? "" : yanked.text(),
      hasMetadata: metadata.some((value) => value.isTable || value.boolean()),
    }];
  });
}

/** The files that can be unpacked, the closest to the source first. */
export function rankedFiles(files: readonly IndexFile[]): IndexFile[] {
  const rank = ({ name }: IndexFile): number => sourceRank(name);
  return files.filter((file) => rank(file) !== RANK.unsupported).sort((a, b) => rank(a) - rank(b));
}

/** The lockfile's checksum for this file. Some lockfiles list checksums without file names. */
function lockedChecksum(file: IndexFile, locked: readonly Checksum[]): Checksum | undefined {
  return locked.find((each) => each.file === file.name) ??
    locked.find((each) => file.checksums.some(({ value }) => value === each.value));
}

export function toArchive(file: IndexFile, locked?: Checksum): PackedArchive {
  const checksum = locked ?? file.checksums[0];
  const checked = checksum && { checksum, checksumFrom: locked ? "lock" as const : "registry" as const };
  return { kind: "packed", url: file.url, strip: isWheel(file.name) ? 0 : 1, ...checked };
}

/**
 * The best file that the lockfile has a checksum for. If there is none, the best file must still match the locked
 * checksum, unless that is known to be another file's or is one of several.
 */
export function chooseArchive(files: readonly IndexFile[], locked: readonly Checksum[]): PackedArchive | undefined {
  const usable = rankedFiles(files);
  const listed = usable.find((file) => lockedChecksum(file, locked));
  if (listed) return toArchive(listed, lockedChecksum(listed, locked));
  const [best] = usable;
  if (!best) return undefined;
  const isForUnusableFile = files.some((file) => lockedChecksum(file, locked));
  const isAmbiguous = best.checksums.length === 0 && locked.length > 1;
  return toArchive(best, isForUnusableFile || isAmbiguous ? undefined : locked[0]);
}

/** A package's files by the version in their names. */
export function filesByVersion(name: string, files: readonly IndexFile[]): Map<string, IndexFile[]> {
  const grouped = Map.groupBy(files, (file) => canonical(parseFileName(file.name, name)?.version ?? "") ?? "");
  grouped.delete("");
  return grouped;
}

const ATTRIBUTE = /\s*([\w:-]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]*)))?/gy;
const ENTITIES = new Map([["amp", "&"], ["lt", "<"], ["gt", ">"], ["quot", '"'], ["apos", "'"]]);

function unescapeHtml(text: string): string {
  return text.replace(/&(#x[0-9a-f]{1,4}|#\d{1,4}|[a-z]{2,4});/gi, (whole, name: string) => {
    return name.startsWith("#") ? String.fromCharCode(Number(`0${name.slice(1)}`)) : ENTITIES.get(name) ?? whole;
  });
}

/** The attributes at the start of the text, up to the tag's end. Quoted values may contain `>`. */
function attributesIn(text: string): Map<string, string> {
  const attributes = new Map<string, string>();
  for (const [, name, double, single, bare] of text.matchAll(ATTRIBUTE)) {
    attributes.set(name.toLowerCase(), unescapeHtml(double ?? single ?? bare ?? ""));
  }
  return attributes;
}

/** Reads the links on a project's page in the simple API's HTML form. */
export function filesInHtml(html: string, page: string): IndexFile[] {
  const base = fileAddress(attributesIn(html.split(/<base(?=\s)/i, 2)[1] ?? "").get("href"), page) ?? page;
  return html.split(/<a(?=\s)/i).slice(1).flatMap((anchor): IndexFile[] => {
    const attributes = attributesIn(anchor);
    const href = attributes.get("href");
    const url = fileAddress(href, base);
    if (!url) return [];
    const metadata = attributes.get("data-core-metadata") ?? attributes.get("data-dist-info-metadata");
    return [{
      name: urlFileName(url),
      url,
      checksums: checksumsIn(href?.split("#")[1]),
      uploaded: attributes.get("data-upload-time"),
      yanked: attributes.get("data-yanked"),
      hasMetadata: metadata !== undefined && metadata !== "false",
    }];
  });
}
