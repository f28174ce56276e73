import type { Checksum, Data, PackedArchive } from "../../../plugin.ts";
import { isWheel, sourceRank } from "../distributions.ts";
import { checksumsIn, fileNameOf } from "../sources.ts";

/** An sdist or wheel on an index. */
export interface IndexFile {
  readonly name: string;
  readonly url: string;
  readonly checksums: readonly Checksum[];
  readonly uploaded?: string;
  /** The reason, or `""`, if it is yanked. */
  readonly yanked?: string;
  /** Whether its metadata is served beside it. */
  readonly hasMetadata?: boolean;
}

/** The absolute address less its fragment, if it is one on the web. */
export function webAddress(href: string | undefined, base: string): string | undefined {
  const url = href ? URL.parse(href, base) : null;
  return url && /^https?:$/.test(url.protocol) ? url.href.split("#", 1)[0] : undefined;
}

/** Reads a list of files from PyPI's JSON API or the simple API's JSON form. */
export function filesInJson(list: Data, base: string): IndexFile[] {
  return list.items().flatMap((file): IndexFile[] => {
    const url = webAddress(file.at("url").text(), base);
    if (!url) return [];
    const digests = [...file.at("digests").entries(), ...file.at("hashes").entries()];
    const yanked = file.at("yanked");
    const metadata = [file.at("core-metadata"), file.at("dist-info-metadata")];
    return [{
      name: file.at("filename").text() ?? fileNameOf(url),
      url,
      checksums: digests.flatMap(([algorithm, value]) => checksumsIn(`${algorithm}:${value.text()}`)),
      uploaded: file.at("upload_time_iso_8601").text() ?? file.at("upload-time").text() ??
        file.at("upload_time").text()?.replace(/(?<=:\d\d)$/, "Z"),
      yanked: yanked.raw === true ? file.at("yanked_reason").text() ?? "" : yanked.text(),
      hasMetadata: metadata.some((value) => value.isTable || value.boolean()),
    }];
  });
}

/** The files that can be unpacked, the best for study first. */
export function byUse(files: readonly IndexFile[]): IndexFile[] {
  const rank = ({ name }: IndexFile): number => sourceRank(name) ?? -1;
  return files.filter((file) => rank(file) >= 0).sort((a, b) => rank(a) - rank(b));
}

/** The lock's digest of this file. Some locks list digests without saying which file each is for. */
function lockedChecksum(file: IndexFile, locked: readonly Checksum[]): Checksum | undefined {
  return locked.find((each) => each.file === file.name) ??
    locked.find((each) => file.checksums.some(({ value }) => value === each.value));
}

export function packed(file: IndexFile, locked?: Checksum): PackedArchive {
  const checksum = locked ?? file.checksums[0];
  const checked = checksum && { checksum, checksumFrom: locked ? "lock" as const : "registry" as const };
  return { kind: "packed", url: file.url, strip: isWheel(file.name) ? 0 : 1, ...checked };
}

/** The best file that the lock vouches for. If it vouches for none, the best is held to its digest all the same. */
export function chooseArchive(files: readonly IndexFile[], locked: readonly Checksum[]): PackedArchive | undefined {
  const usable = byUse(files);
  const vouched = usable.find((file) => lockedChecksum(file, locked));
  if (vouched) return packed(vouched, lockedChecksum(vouched, locked));
  const [best] = usable;
  if (!best) return undefined;
  const isForUnusableFile = files.some((file) => lockedChecksum(file, locked));
  const isAmbiguous = best.checksums.length === 0 && locked.length > 1;
  return packed(best, isForUnusableFile || isAmbiguous ? undefined : locked[0]);
}
