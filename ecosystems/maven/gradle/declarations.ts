import { GAP } from "../../../kit.ts";
import { sourceSetName } from "./configurations.ts";
import { declaredVersion } from "./model/catalog.ts";
import type { DslCall } from "./model/section.ts";
import { makesNotation, type Notation, notationsIn } from "./notation.ts";
import { knownText, type Site, words } from "./script/values.ts";

/** One notation in a `dependencies` block. */
export interface Declared<Kind extends Notation = Notation> {
  readonly notation: Kind;
  readonly configuration: string;
  readonly isConstraint: boolean;
  readonly site: Site;
}

const ADDERS = words("add addProvider addProviderConvertible");
const NOT_CONFIGURATIONS = words(
  "println print constraints components modules attributesSchema artifactTypes registerTransform exclude",
);
/**
 * Blocks, mostly Android's and Kotlin's, in which `dependencies` still means the project's. In any other block only a
 * call to a standard configuration counts as a declaration.
 */
const DELEGATING_BLOCKS =
  /^(?:android|kotlin|java$|sourceSets$|configurations$|Kotlin|Library|Application|Common|Base)/;

/** What a project's `dependencies` blocks declare, those of source sets and test suites included. */
export function declarationsIn(calls: readonly DslCall[]): Declared[] {
  return calls.flatMap((dslCall) => {
    const end = dslCall.path.lastIndexOf("dependencies");
    const below = dslCall.path.slice(end + 1);
    const isConstraint = below[0] === "constraints";
    // A declaration nested in another's block still belongs to the enclosing `dependencies`.
    if (end < 0 || (below.length > Number(isConstraint) && sourceSetName(dslCall.name) === undefined)) return [];
    const sourceSet = sourceSetAt(dslCall.path.slice(0, end), dslCall.name);
    if (sourceSet === undefined || !isDeclaration(dslCall)) return [];
    const isAdder = ADDERS.has(dslCall.name);
    const name = (isAdder ? knownText(dslCall.args[0]) : knownText(dslCall.name)) ?? "unknown";
    const configuration = sourceSet ? sourceSet + name.charAt(0).toUpperCase() + name.slice(1) : name;
    return declaredNotations(dslCall, isAdder).map((notation) => ({
      notation,
      configuration,
      isConstraint,
      site: dslCall.site,
    }));
  });
}

/** The source set that owns the `dependencies` block under `path`; `""` for the project, `undefined` for neither. */
function sourceSetAt(path: readonly string[], configuration: string): string | undefined {
  if (path.includes("buildscript")) return undefined;
  const owners = path.filter((name) => !["configure", "invoke", "dependencies"].includes(name));
  if (owners.includes("suites")) return "test";
  if (owners.length > 0 && !DELEGATING_BLOCKS.test(owners[0]) && sourceSetName(configuration) === undefined) {
    return undefined;
  }
  const last = owners.at(-1) ?? "";
  return owners.slice(0, -1).includes("sourceSets") || /(?:Main|Test)$/.test(last) ? last.replace(/^main$/, "") : "";
}

function isDeclaration({ name, isArgument }: DslCall): boolean {
  if (NOT_CONFIGURATIONS.has(name) || makesNotation(name)) return false;
  // In `include(implementation("…"))` both calls declare it.
  return !isArgument || /(?:implementation|api|only)$/i.test(name);
}

function declaredNotations({ args, named, inner }: DslCall, isAdder: boolean): Notation[] {
  // A call without arguments is to a helper function whose definition was not found.
  if (args.length + named.size === 0) return inner.length > 0 ? [] : [{ kind: "unknown", text: GAP }];
  const version = declaredVersion(inner);
  return notationsIn(args.slice(isAdder ? 1 : 0), named)
    .map((notation) => notation.kind === "module" && version ? { ...notation, version } : notation);
}
