import { sourceSetOf } from "./configurations.ts";
import { declaredVersion } from "./model/catalog.ts";
import type { Fact } from "./model/section.ts";
import { makesNotation, type Notation, notationsIn } from "./notation.ts";
import { words } from "./script/methods.ts";
import { knownText, type Site, UNKNOWN } from "./script/values.ts";

/** One notation in a `dependencies` block. */
export interface Declared<Kind extends Notation = Notation> {
  readonly notation: Kind;
  readonly configuration: string;
  readonly isConstraint: boolean;
  readonly site: Site;
}

const ADDERS = words("add addProvider addProviderConvertible");
const NO_CONFIGURATIONS = words(
  "println print constraints components modules attributesSchema artifactTypes registerTransform exclude",
);
/** Android's and Kotlin's blocks pass `dependencies` on to the project. Elsewhere only a standard configuration tells. */
const PASSING_ON = /^(?:android|kotlin|java$|sourceSets$|configurations$|Kotlin|Library|Application|Common|Base)/;

/** What a project's `dependencies` blocks declare, those of source sets and test suites included. */
export function declarationsIn(facts: readonly Fact[]): Declared[] {
  return facts.flatMap((fact) => {
    const end = fact.path.lastIndexOf("dependencies");
    const below = fact.path.slice(end + 1);
    const isConstraint = below[0] === "constraints";
    // A declaration in another's block still reaches the `dependencies` around both.
    if (end < 0 || (below.length > Number(isConstraint) && sourceSetOf(fact.name) === undefined)) return [];
    const sourceSet = sourceSetAt(fact.path.slice(0, end), fact.name);
    if (sourceSet === undefined || !isDeclaration(fact)) return [];
    const isAdder = ADDERS.has(fact.name);
    const name = (isAdder ? knownText(fact.args[0]) : knownText(fact.name)) ?? "unknown";
    const configuration = sourceSet ? sourceSet + name.charAt(0).toUpperCase() + name.slice(1) : name;
    return notationsOf(fact, isAdder).map((notation) => ({ notation, configuration, isConstraint, site: fact.site }));
  });
}

/** The source set whose `dependencies` block is under `path`: empty for the project's own, else `undefined`. */
function sourceSetAt(path: readonly string[], configuration: string): string | undefined {
  if (path.includes("buildscript")) return undefined;
  const owners = path.filter((name) => !["configure", "invoke", "dependencies"].includes(name));
  if (owners.includes("suites")) return "test";
  if (owners.length > 0 && !PASSING_ON.test(owners[0]) && sourceSetOf(configuration) === undefined) return undefined;
  const last = owners.at(-1) ?? "";
  return owners.slice(0, -1).includes("sourceSets") || /(?:Main|Test)$/.test(last) ? last.replace(/^main$/, "") : "";
}

function isDeclaration({ name, isArgument }: Fact): boolean {
  if (NO_CONFIGURATIONS.has(name) || makesNotation(name)) return false;
  // In `include(implementation("…"))` both calls declare it.
  return !isArgument || /(?:implementation|api|only)$/i.test(name);
}

function notationsOf({ args, named, inner }: Fact, isAdder: boolean): Notation[] {
  // A call without arguments is to a helper that was not found.
  if (args.length + named.size === 0) return inner.length > 0 ? [] : [{ kind: "unknown", text: UNKNOWN }];
  const version = declaredVersion(inner);
  return notationsIn(args.slice(isAdder ? 1 : 0), named)
    .map((notation) => notation.kind === "module" && version ? { ...notation, version } : notation);
}
