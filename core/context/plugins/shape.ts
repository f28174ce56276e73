import type { Dependency, Ecosystem, EvidenceKind, LockedPackage, RefStrategy, Scan } from "../../api/mod.ts";
import { isFolderName } from "../../util/folder_names.ts";

/** The kinds of evidence, strongest first. */
export const EVIDENCE_KINDS: readonly EvidenceKind[] = ["recorded", "named-tag", "plain-tag", "history", "branch"];

const isId = (id: unknown): boolean => typeof id === "string" && /^[a-z][a-z0-9-]*$/.test(id);
const isNameList = (list: unknown): boolean => Array.isArray(list) && list.every((name) => typeof name === "string");

/** Why this is not a valid ecosystem, if it is not. A plugin may be plain JavaScript, so this is checked at run time. */
export function ecosystemProblem(given: Partial<Ecosystem> | undefined): string | undefined {
  if (!given || !isId(given.id) || given.id === "pkg") {
    return "an ecosystem needs an `id` of lower-case letters, digits and dashes, other than `pkg`";
  }
  const lacks = (what: string): string => `the ecosystem \`${given.id}\` needs ${what}`;
  if (typeof given.language !== "string" || !isFolderName(given.language)) {
    return lacks("a folder's name in `language`");
  }
  if (!isNameList(given.manifests)) return lacks("a list of file names in `manifests`");
  if (!isNameList(given.tree?.manifests) || typeof given.tree?.read !== "function") {
    return lacks("`tree.manifests` and `tree.read`");
  }
  const method = (["versions", "scan", "locate", "releases"] as const).find((name) =>
    typeof given[name] !== "function"
  );
  return method && lacks(`a \`${method}\` method`);
}

/** Why this is not a valid strategy, if it is not. */
export function strategyProblem(given: Partial<RefStrategy> | undefined): string | undefined {
  if (!given || !isId(given.id)) return "a strategy needs an `id` of lower-case letters, digits and dashes";
  if (!EVIDENCE_KINDS.some((rung) => rung === given.rung)) {
    return `the strategy \`${given.id}\` needs a \`rung\`: ${EVIDENCE_KINDS.join(", ")}`;
  }
  return typeof given.propose === "function" ? undefined : `the strategy \`${given.id}\` needs a \`propose\` method`;
}

/** Why this is not a valid result of `scan`, if it is not. */
export function scanProblem(given: Partial<Scan> | undefined): string | undefined {
  const isPackage = (item: Partial<Dependency | LockedPackage> | null): boolean =>
    typeof item?.name === "string" && (item.version === null || typeof item.version === "string");
  const allOf = <T>(list: readonly T[] | undefined, isValid: (item: T) => boolean): boolean =>
    Array.isArray(list) && list.every(isValid);
  if (!allOf(given?.dependencies, (each) => isPackage(each) && typeof each.manifest === "string")) {
    return "its scan needs `dependencies`, each with a `name`, a `version` and a `manifest`";
  }
  if (given?.graph && !allOf(given.graph.packages, (each) => isPackage(each) && allOf(each.dependencies, Boolean))) {
    return "its graph needs `packages`, each with a `name`, a `version` and `dependencies`";
  }
  return allOf(given?.locks ?? [], (lock) => typeof lock?.file === "string")
    ? undefined
    : "its `locks` each need a `file`";
}
