import type { Checksum, Finding, GitSource, RegistrySource } from "../../plugin.ts";
import { SyntaxProblem } from "./elixir/syntax.ts";
import { gitSource, registrySource } from "./sources.ts";
import { itemsOf, lookUp, parseTerms, type Term, textOf } from "./terms.ts";

/** The algorithm of the only checksum in older locks: SHA-256 of a tarball's three parts, joined. */
export const INNER_CHECKSUM = "hex-inner";

const HEX_ENTRY_LENGTH = 8;

export interface Locked {
  /** Its name on Hex, which may differ from the application's. */
  readonly name: string;
  /** `null` for a git dependency. */
  readonly version: string | null;
  readonly source: GitSource | RegistrySource | undefined;
  readonly checksums: readonly Checksum[] | undefined;
  /** The applications that it needs, optional ones too; `undefined` where the lock does not say. */
  readonly needs: readonly { readonly app: string; readonly constraint?: string }[] | undefined;
}

export interface Lock {
  /** By application. */
  readonly entries: ReadonlyMap<string, Locked>;
  readonly problem?: Omit<Finding, "file">;
}

/** Reads a mix.lock. A broken one gives its problem. */
export function parseLock(text: string): Lock {
  const entries = new Map<string, Locked>();
  const strange: string[] = [];
  try {
    const [pairs = []] = parseTerms(text, "elixir");
    if (typeof pairs === "string") throw new SyntaxProblem("it is not a map", 1);
    for (const [app, entry] of pairs.map(itemsOf)) {
      if (typeof app !== "string") throw new SyntaxProblem("an entry has no name", 1);
      const locked = lockedFrom(app, itemsOf(entry));
      if (locked) entries.set(app, locked);
      if (!locked || entry.length > HEX_ENTRY_LENGTH) strange.push(app);
    }
  } catch (error) {
    if (!(error instanceof SyntaxProblem)) throw error;
    const fix = "restore it from git, or delete it and run `mix deps.get`";
    return {
      entries,
      problem: { code: "unreadable", line: error.line, message: `not a valid lock: ${error.message}`, fix },
    };
  }
  if (!strange.length) return { entries };
  const message = `locks ${strange[0]} in a form that is not known, so it may be read incompletely`;
  return { entries, problem: { code: "newer-format", message, fix: "update study-deps" } };
}

function lockedFrom(app: string, [kind, ...fields]: readonly Term[]): Locked | undefined {
  const [first, second, inner, , , repository, outer] = fields.map(textOf);
  if (kind === "git" && first) {
    const source = gitSource(first, second, (key) => textOf(lookUp(fields[2], key)));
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
    needs: fields.length < 5 ? undefined : itemsOf(fields[4]).map(itemsOf).map(([app, range]) => ({
      app: textOf(app) ?? "",
      constraint: range === "nil" ? undefined : textOf(range),
    })),
  };
}
