import { folderOf, joinPath } from "../../io/mod.ts";
import { debug } from "../../util/mod.ts";

/** A source file that a source map contains. */
export interface EmbeddedSource {
  /** Where the map says that it is, from the top of the package. It may start with `../`. */
  readonly path: string;
  readonly content: Uint8Array;
}

const MAP_FILE = /\.(?:[cm]?[jt]s|css)\.map$/;
const MAY_HAVE_INLINE_MAP = /\.(?:[cm]?js|css)$/;
const INLINE_MAP = /^sourceMappingURL=data:application\/json;(?:charset=[\w-]+;)?base64,([\w+/=]+)\s*(?:\*\/\s*)?$/;
/** Bundlers put a scheme and a name of their own before the path: `webpack://app/./src/a.js`. */
const BUNDLER_PREFIX = /^(?:webpack|ng|turbopack|rollup):\/\/(?:@[^/]+\/)?[^/]*\//;
/** Bundled packages, and what a bundler made up: a query marks one part of a file. */
const NOT_OWN_FILE = /(?:^|\/)(?:node_modules|\.yarn|~)\/|[\0?]|^(?:\(?webpack\)?|external )/;

export function mayHaveSourceMap(path: string): boolean {
  return MAP_FILE.test(path) || MAY_HAVE_INLINE_MAP.test(path);
}

/** The sources in a source map, or in the map at the end of a built file. A map that cannot be read has none. */
export function readEmbeddedSources(path: string, content: Uint8Array): EmbeddedSource[] {
  try {
    const text = new TextDecoder().decode(content);
    const json = MAP_FILE.test(path) ? text.replace(/^\)]}'.*\n/, "") : readInlineMap(text);
    return json?.includes("sourcesContent") ? sourcesOf(JSON.parse(json), folderOf(path)) : [];
  } catch (error) {
    debug(`reading the source map in ${path}`, error);
    return [];
  }
}

function readInlineMap(text: string): string | undefined {
  const encoded = INLINE_MAP.exec(text.slice(text.lastIndexOf("sourceMappingURL=")))?.[1];
  return encoded && new TextDecoder().decode(Uint8Array.fromBase64(encoded));
}

/** The fields of ECMA-426 that are read here. They are a stranger's, so each may be of any type. */
interface SourceMap {
  readonly sourceRoot?: unknown;
  readonly sources?: unknown;
  readonly sourcesContent?: unknown;
  readonly sections?: unknown;
}

function sourcesOf(map: SourceMap | undefined, folder: string): EmbeddedSource[] {
  const { sourceRoot, sources, sourcesContent, sections } = map ?? {};
  if (Array.isArray(sections)) return sections.flatMap((section) => sourcesOf(section?.map, folder));
  if (!Array.isArray(sources) || !Array.isArray(sourcesContent)) return [];
  const root = typeof sourceRoot === "string" && sourceRoot ? sourceRoot.replace(/\/?$/, "/") : "";
  return sources.flatMap((source, index) => {
    const text = sourcesContent[index];
    if (typeof source !== "string" || typeof text !== "string") return [];
    const written = (root + source).replaceAll("\\", "/");
    const name = written.replace(BUNDLER_PREFIX, "").replace(/^(?:file:|[A-Za-z]:)?\/+/, "");
    if (NOT_OWN_FILE.test(name)) return [];
    return [{ path: joinPath(name === written ? folder : "", name), content: new TextEncoder().encode(text) }];
  });
}
