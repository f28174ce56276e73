import { join } from "node:path";
import type { Ecosystem, PublishedSource } from "../../api/mod.ts";
import { blobId, isBinary, nameOf, type ObjectFormat, tryStat } from "../../io/mod.ts";
import { LIMITS, matchesWildcard } from "../../util/mod.ts";
import { withOtherLineEnds } from "./contents.ts";
import { type PackageFiles, readPackageFile } from "./package_files.ts";
import { mayHaveSourceMap, readEmbeddedSources } from "./source_maps.ts";

/** A published file or an embedded source, with the blob ids under which a commit may have it. */
export interface HashedFile extends PublishedSource {
  /** `id`, then the id of the same text with LF line ends if that is another. */
  readonly ids: readonly string[];
  readonly isLink: boolean;
  /** Whether it can prove something: it is code, and is not blank. */
  readonly isSource: boolean;
  readonly isData: boolean;
  /** The published file that it is in, if it comes from a source map. */
  readonly map?: string;
  read(): Uint8Array;
}

/** What a comparison needs of a release's files. */
export interface HashedPackage {
  readonly files: readonly HashedFile[];
  readonly embedded: readonly HashedFile[];
  readonly skipped: readonly string[];
}

/** Packaging often rewrites these, so they never count as a difference. They still tell one commit from another. */
const DATA = new Set("json jsonc json5 yaml yml toml xml properties csv tsv html htm svg pem crt".split(" "));
/** Documents, settings, media and binaries. Listing these, and not code, lets any plugin's language be compared. */
const OTHER = new Set(
  (`md markdown mdx rst txt adoc rdoc org pod pdf 1 log ini cfg conf config lock sum in mf pom map tsbuildinfo orig typed
  po pot mo png jpg jpeg gif ico webp ttf otf eot woff woff2 gz tgz zip tar jar so dll dylib exe node wasm a o pyc pyd
  class beam sig asc patch diff`).split(/\s+/),
);
const DOCUMENT = /^(?:(?:un)?licen[cs]e|copying|readme|notice|authors|changelog)(?:[-_.](?![a-z]{1,4}$)|$)/i;

const SPACE = 0x20;
/** Other files than code and data only break ties between commits, so large ones, such as compiled libraries, are not read. */
const MAX_OTHER_BYTES = 256 * 1024;

/** What a file is, by its name. Documents, hidden files and the ecosystem's manifests are `other`. */
export function kindOfFile(path: string, { manifests, tree }: Ecosystem): "code" | "data" | "other" {
  const name = nameOf(path);
  const extension = /.\.([^.]+)$/.exec(name)?.[1].toLowerCase();
  const isHidden = /(?:^|\/)\./.test(path.replace(/^(?:\.\.\/)+/, ""));
  const isManifest = [...manifests, ...tree.manifests].some((pattern) => matchesWildcard(pattern, name));
  if (!extension || OTHER.has(extension) || isHidden || isManifest || DOCUMENT.test(name)) return "other";
  return DATA.has(extension) ? "data" : "code";
}

/** The files that a proof has use for. */
export function forProof(files: PackageFiles, ecosystem: Ecosystem): PackageFiles {
  const entries = files.entries.filter(({ path }) => {
    const limit = kindOfFile(path, ecosystem) !== "other" || mayHaveSourceMap(path)
      ? LIMITS.fileBytes
      : MAX_OTHER_BYTES;
    return (tryStat(join(files.folder, path))?.size ?? Infinity) <= limit;
  });
  return { ...files, entries, skipped: [] };
}

/** Reads each file once, for its blob id and for the sources in its map. */
export async function hashPackage(
  { folder, entries, skipped }: PackageFiles,
  ecosystem: Ecosystem,
  format: ObjectFormat,
  signal: AbortSignal,
): Promise<HashedPackage> {
  const hash = async (
    path: string,
    content: Uint8Array,
  ): Promise<Pick<HashedFile, "id" | "ids" | "isSource" | "isData">> => {
    const kind = kindOfFile(path, ecosystem);
    const isCode = kind === "code" || !nameOf(path).includes(".") && isScript(content);
    const forms = isCode || kind === "data" ? withOtherLineEnds(content) : [content];
    const ids = await Promise.all(forms.map((form) => blobId(form, format)));
    return {
      id: ids[0],
      ids,
      isData: kind === "data",
      isSource: isCode && !isBinary(content) && content.some((byte) => byte > SPACE),
    };
  };
  const files: HashedFile[] = [], embedded = new Map<string, HashedFile>();
  for (const entry of entries) {
    signal.throwIfAborted();
    const read = (): Uint8Array => readPackageFile(folder, entry);
    const content = read();
    files.push({ ...entry, ...await hash(entry.path, content), read });
    if (!mayHaveSourceMap(entry.path)) continue;
    for (const { path, content: inner } of readEmbeddedSources(entry.path, content)) {
      const source = { path, ...await hash(path, inner), isLink: false, map: entry.path, read: () => inner };
      if (source.isSource) embedded.getOrInsert(`${source.id} ${nameOf(path)}`, source);
    }
  }
  return { files, embedded: [...embedded.values()], skipped };
}

function isScript(content: Uint8Array): boolean {
  return new TextDecoder().decode(content.subarray(0, 2)) === "#!";
}
