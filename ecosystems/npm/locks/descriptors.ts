import type { VersionScheme } from "../../../mod.ts";
import { admits } from "../versions.ts";
import type { Entry } from "./types.ts";

/** The highest of the entries that the range allows. */
export function highestIn(range: string, entries: readonly Entry[], semver: VersionScheme): Entry | undefined {
  return entries.filter(({ version }) => version !== null && admits(semver, range, version))
    .sort((a, b) => semver.compare(b.version ?? "", a.version ?? ""))[0];
}

/** Adds a value to the list under a key. */
export function append<T>(lists: Map<string, T[]>, key: string, value: T): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}
