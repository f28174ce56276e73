import { stripCredentials } from "../../kit.ts";
import type { GitSource, Source } from "../../plugin.ts";

/** The sparse index of crates.io. */
export const CRATES_IO = "sparse+https://index.crates.io";

/** An index's normalized address: `sparse+<url>`, or a git index's bare URL, without credentials or a final slash. */
export function indexId(address: string): string {
  const id = stripCredentials(address.replace(/^registry\+/, "")).replace(/\/$/, "");
  return /^https:\/\/github\.com\/rust-lang\/crates\.io-index(?:\.git)?$/.test(id) ? CRATES_IO : id;
}

/** The source for a registry's name or index address; `undefined` for crates.io, which is the default. */
export function registrySource(nameOrAddress: string): Source | undefined {
  const registry = indexId(nameOrAddress);
  return registry === CRATES_IO || registry === "crates-io" ? undefined : { kind: "registry", registry };
}

/** The source for a git repository. `wanted` gives its `rev`, `tag` or `branch`, and `locked` is the locked commit. */
export function gitSource(url: string, wanted: (key: string) => string | undefined, locked?: string): GitSource {
  const rev = wanted("rev");
  const isCommit = rev !== undefined && /^[0-9a-f]{7,64}$/i.test(rev);
  return {
    kind: "git",
    url: stripCredentials(url),
    commit: locked ?? (isCommit ? rev.toLowerCase() : undefined),
    ref: wanted("tag") ?? wanted("branch") ?? (isCommit ? undefined : rev),
  };
}

/** Reads a lockfile's `source`: `registry+<url>`, `sparse+<url>` or `git+<url>?branch=<name>#<commit>`. */
export function lockedSource(source: string): Source | undefined {
  if (!source.startsWith("git+")) return registrySource(source);
  const [address, commit] = source.slice("git+".length).split("#");
  const [url, query] = address.split("?");
  const parameters = new URLSearchParams(query);
  return gitSource(url, (key) => parameters.get(key) ?? undefined, commit || undefined);
}

/** Whether Cargo treats the two addresses as the same repository. */
export function isSameRepository(a: string, b: string): boolean {
  const canonical = (url: string): string => url.toLowerCase().replace(/\/$/, "").replace(/\.git$/, "");
  return canonical(a) === canonical(b);
}
