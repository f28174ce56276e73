import type { Category } from "../../../plugin.ts";
import { declaredVersion } from "./model/catalog.ts";
import { type DslCall, Section } from "./model/section.ts";
import { makesNotation, type Notation, notationsIn, UNKNOWN_NOTATION } from "./notation.ts";
import { flatten, knownText, type Site, words } from "./script/values.ts";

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

const STANDARD = /^(.*?)(implementation|compileOnlyApi|api|compileOnly|runtimeOnly|compile|runtime)$/i;
const DEVELOPMENT = /^(?:test|jmh|benchmark|development)|Test(?![a-z])|Tests|Benchmark/;
const BUILD = /compileOnly|annotationProcessor|^(?:kapt|ksp|provided)|^apt$/i;
/** Configurations of common plugins that contain build tools, not code to ship. */
const TOOLS =
  /^(?:checkstyle|pmd|spotbugs|findbugs|errorprone|detekt|ktlint|jacoco|lint|dokka|codenarc|signature|antlr|asciidoctor|rewrite|kotlinCompiler)/i;

/** What a project's `dependencies` blocks declare, those of source sets and test suites included. */
export function declarationsIn(calls: readonly DslCall[]): Declared[] {
  return calls.flatMap((dslCall) => {
    const { name, path, args, site } = dslCall;
    const end = path.lastIndexOf("dependencies");
    const below = path.slice(end + 1);
    const isConstraint = below[0] === "constraints";
    // A declaration nested in another's block still belongs to the enclosing `dependencies`.
    if (end < 0 || (below.length > Number(isConstraint) && sourceSetName(name) === undefined)) return [];
    const sourceSet = sourceSetAt(path.slice(0, end), name);
    if (sourceSet === undefined || !isDeclaration(dslCall)) return [];
    const isAdder = ADDERS.has(name);
    const written = knownText(isAdder ? args[0] : name) ?? "unknown";
    const configuration = sourceSet ? sourceSet + written.charAt(0).toUpperCase() + written.slice(1) : written;
    return declaredNotations(dslCall, isAdder).map((notation) => ({ notation, configuration, isConstraint, site }));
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
  if (args.length + named.size === 0) return inner.length > 0 ? [] : [UNKNOWN_NOTATION];
  const version = declaredVersion(inner);
  return notationsIn(args.slice(isAdder ? 1 : 0), named)
    .map((notation) => notation.kind === "module" && version ? { ...notation, version } : notation);
}

/** A configuration's categories. A custom one gets them from the standard configurations that extend it. */
export function configurationCategories(
  configuration: string,
  extenders: ReadonlyMap<string, readonly string[]>,
): Category[] {
  const related = new Set([configuration]);
  const categories = new Set<Category>();
  for (const name of related) {
    const category = categoryByName(name);
    if (category) categories.add(category);
    else for (const extender of extenders.get(name) ?? []) related.add(extender);
  }
  return categories.size > 0 ? [...categories] : ["runtime"];
}

function categoryByName(name: string): Category | undefined {
  if (DEVELOPMENT.test(name)) return "dev";
  if (BUILD.test(name) || TOOLS.test(name) || name === "compileClasspath") return "build";
  return STANDARD.test(name) || name === "runtimeClasspath" ? "runtime" : undefined;
}

/** For each configuration, those that extend it. */
export function extendersIn(calls: readonly DslCall[]): Map<string, string[]> {
  const extenders = new Map<string, string[]>();
  for (const { path, args } of calls.filter(({ name }) => name === "extendsFrom")) {
    for (const parent of flatten(args)) {
      const base = parent instanceof Section ? parent.path.at(-1) : undefined;
      if (base) extenders.getOrInsert(base, []).push(...path.slice(-1));
    }
  }
  return extenders;
}

/** The source set or variant that a standard configuration belongs to; empty for `main`. */
export function sourceSetName(configuration: string): string | undefined {
  return STANDARD.exec(configuration)?.[1];
}

/** Dependencies are declared in one configuration, but resolved and locked in others. Returns those, best first. */
export function lockedClasspaths(configuration: string): string[] {
  const [, sourceSet, role] = STANDARD.exec(configuration) ?? [];
  if (role === undefined) return [configuration];
  const kinds = [...(/^compileOnly/i.test(role) ? [] : ["Runtime"]), ...(/^runtime/i.test(role) ? [] : ["Compile"])];
  // A multiplatform source set `jvmMain` is compiled with `jvmCompileClasspath`.
  const prefix = sourceSet.replace(/Main$/, "");
  return kinds.map((kind) => `${prefix ? prefix + kind : kind.toLowerCase()}Classpath`);
}
