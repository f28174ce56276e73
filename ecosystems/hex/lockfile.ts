import { ScriptError, shortList } from "../../kit.ts";
import type { Checksum, Finding, GitSource, Graph, NewerFormatFact, RegistrySource } from "../../plugin.ts";
import { gitSource, registrySource } from "./sources.ts";
import { lookUp, parseTerms, type Term, termItems, termText } from "./terms.ts";

/** The algorithm of the only checksum in older lockfiles: SHA-256 of a tarball's three parts, joined. */
export const INNER_CHECKSUM = "hex-inner";

/** The fields of a `:hex` entry in the newest known format. */
const HEX_ENTRY_LENGTH = 8;

export interface Locked {
  /** Its name on Hex, which may differ from the application's. */
  readonly name: string;
  /** `null` for a git dependency. */
  readonly version: string | null;
  readonly source: GitSource | RegistrySource | undefined;
  readonly checksums: readonly Checksum[] | undefined;
  /** The applications that it needs, optional ones too; `undefined` where the lockfile does not say. */
  readonly needs: readonly { readonly node: string; readonly constraint?: string }[] | undefined;
}

export interface Lock {
  /** By application. */
  readonly entries: ReadonlyMap<string, Locked>;
  readonly problem?: Omit<Finding, "file"> | Omit<NewerFormatFact, "file">;
}

/** Reads a mix.lock. An invalid one gives a `problem`. */
export function parseLock(text: string): Lock {
  const entries = new Map<string, Locked>();
  const unrecognized: string[] = [];
  try {
    const [pairs = []] = parseTerms(text, "elixir");
    if (typeof pairs === "string") throw new ScriptError("it is not a map", 1);
    for (const [app, entry] of pairs.map(termItems)) {
      if (typeof app !== "string") throw new ScriptError("an entry has no name", 1);
      const locked = parseEntry(app, termItems(entry));
      if (locked) entries.set(app, locked);
      if (!locked || entry.length > HEX_ENTRY_LENGTH) unrecognized.push(app);
    }
  } catch (error) {
    if (!(error instanceof ScriptError)) throw error;
    const fix = "restore it from git, or delete it and run `mix deps.get`";
    const message = `not a valid lockfile: ${error.message}`;
    return { entries, problem: { code: "unreadable", line: error.line, message, fix } };
  }
  if (!unrecognized.length) return { entries };
  return { entries, problem: { code: "newer-format", feature: `a kind of entry for ${unrecognized[0]}` } };
}

function parseEntry(app: string, [kind, ...fields]: readonly Term[]): Locked | undefined {
  const [first, second, inner, , , repository, outer] = fields.map(termText);
  if (kind === "git" && first) {
    const source = gitSource(first, (key) => termText(lookUp(fields[2], key)), second);
    return { name: app, version: null, source, checksums: undefined, needs: undefined };
  }
  const [name, version] = kind === "package" ? [app, first] : kind === "hex" ? [first, second] : [];
  if (!name || !version) return undefined;
  const [algorithm, digest] = outer && outer !== "nil" ? ["sha256", outer] : [INNER_CHECKSUM, inner];
  return {
    name,
    version,
    source: registrySource(repository === "nil" ? undefined : repository),
    checksums: digest && digest !== "nil" ? [{ algorithm, value: digest.toLowerCase() }] : undefined,
    needs: fields.length < 5 ? undefined : termItems(fields[4]).map(termItems).map(([app, range]) => ({
      node: termText(app) ?? "",
      constraint: range === "nil" ? undefined : termText(range),
    })),
  };
}

/** The graph of the locked packages. A package's id is the name of its application. */
export function buildGraph(lock: Lock | undefined): Graph {
  if (!lock) {
    return { packages: [], incomplete: "without a lockfile only direct packages are known; `mix deps.get` writes one" };
  }
  const packages = [...lock.entries].map(([id, { needs = [], ...release }]) => ({
    ...release,
    id,
    dependencies: needs.filter(({ node }) => lock.entries.has(node)),
  }));
  const withoutEdges = [...lock.entries].filter(([, { needs }]) => !needs).map(([app]) => app);
  if (!withoutEdges.length) return { packages };
  const names = shortList(withoutEdges, { limit: 5 });
  const incomplete = `the lockfile does not record the dependencies of ${names}; \`mix deps.tree\` shows them`;
  return { packages, incomplete };
}
