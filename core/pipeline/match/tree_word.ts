import type { Declaration } from "../../api/mod.ts";
import type { Wanted } from "./wanted.ts";

/** A declaration, and where in a tree it stands. Placeholder versions are gone. */
export interface Declared extends Declaration {
  readonly manifest: string;
  readonly directory: string;
  readonly isAside: boolean;
}

/** What a tree says of a package. */
export type TreeWord =
  /** It declares the package: at the version sought, at another, or without saying which. */
  | { readonly says: "confirms" | "contradicts" | "silent"; readonly directory: string; readonly declared: Declared }
  /** `nothing`: no manifest that could be the package's has a name. `bare`: it has no manifest at all. */
  | { readonly says: "nothing" | "bare"; readonly directory: string; readonly declared?: undefined }
  /** It declares only others. `declared` is one that may be this package under another name. */
  | { readonly says: "others"; readonly directory: string; readonly declared?: Declared; readonly example: string };

/** The package's own declaration, among any number of that name. */
export function bestDeclared(seen: readonly Declared[], wanted: Wanted, hint?: string): Declared | undefined {
  const rank = (declared: Declared): number =>
    (declared.isAside ? 8 : 0) + (declared.private ? 4 : 0) +
    (wanted.hasVersionOf(declared) ? 0 : declared.version ? 1 : 2);
  return seen.filter((declared) => wanted.isNamedBy(declared))
    .map((declared) => declared.directory === hint ? { ...declared, isAside: false } : declared)
    .sort((a, b) => rank(a) - rank(b))[0];
}

/** What a tree's declarations come to. */
export function weigh(seen: readonly Declared[], wanted: Wanted, hint?: string): TreeWord {
  const declared = bestDeclared(seen, wanted, hint);
  if (!declared) return weighWithout(seen, wanted, hint);
  if (declared.isAside) {
    // A fixture does not speak over a real manifest whose name is computed.
    const real = seen.filter(({ isAside }) => !isAside);
    if (real.length && real.every(({ name }) => name === undefined)) return weighWithout(seen, wanted, hint);
  }
  const says = wanted.hasVersionOf(declared)
    ? "confirms"
    : wanted.isContradictedBy(declared)
    ? "contradicts"
    : "silent";
  return { says, directory: declared.directory, declared };
}

function weighWithout(seen: readonly Declared[], wanted: Wanted, hint?: string): TreeWord {
  const real = seen.filter((declared) => !declared.isAside);
  const named = real.filter((declared) => declared.name !== undefined);
  const taken = new Set(named.map(({ directory }) => directory));
  const nameless = real.filter(({ directory }) => !taken.has(directory));
  const probable = nameless.find(({ directory }) => directory === hint) ??
    nameless.find(({ manifest }) => manifest.includes("/") && wanted.isLikelyAt(manifest));
  if (probable || !named.length) return { says: "nothing", directory: probable?.directory ?? hint ?? "" };
  const declared = real.find((each) =>
    each.directory === (hint ?? "") && wanted.resembles(each) && !wanted.isContradictedBy(each)
  );
  return { says: "others", directory: hint ?? "", declared, example: named[0].name ?? "" };
}

/** What the tree says, as a clause. */
export function describeWord(word: TreeWord): string {
  if (word.says === "others") return `its tree declares ${word.declared?.name ?? word.example}, not this package`;
  if (!word.declared) return "its tree has no manifest that names the package";
  const { manifest, name, version } = word.declared;
  return `${manifest} declares ${name} ${version ?? "without a fixed version"}`;
}

/** A version that stands in until the release tool fills in the real one. */
export function isPlaceholder(version: string | undefined): boolean {
  return version !== undefined && /^(?!v?\d)|^v?0(?:\.0)*(?![.\d]?\d)|^v?9{3,}\./.test(version);
}
