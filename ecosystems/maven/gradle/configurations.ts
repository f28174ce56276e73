import type { Category } from "../../../plugin.ts";
import { type DslCall, Section } from "./model/section.ts";
import { flatten } from "./script/values.ts";

const STANDARD = /^(.*?)(implementation|compileOnlyApi|api|compileOnly|runtimeOnly|compile|runtime)$/i;
const DEVELOPMENT = /^(?:test|jmh|benchmark|development)|Test(?![a-z])|Tests|Benchmark/;
const BUILD = /compileOnly|annotationProcessor|^(?:kapt|ksp|provided)|^apt$/i;
/** Configurations of common plugins that contain build tools, not code to ship. */
const TOOLS =
  /^(?:checkstyle|pmd|spotbugs|findbugs|errorprone|detekt|ktlint|jacoco|lint|dokka|codenarc|signature|antlr|asciidoctor|rewrite|kotlinCompiler)/i;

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
  for (const { name, path, args } of calls) {
    if (name !== "extendsFrom") continue;
    for (const parent of flatten(args)) {
      const base = parent instanceof Section ? parent.path.at(-1) : undefined;
      if (base) extenders.set(base, [...extenders.get(base) ?? [], ...path.slice(-1)]);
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
  const kinds = /^compileOnly/i.test(role)
    ? ["Compile"]
    : /^runtime/i.test(role)
    ? ["Runtime"]
    : ["Runtime", "Compile"];
  // A multiplatform source set `jvmMain` is compiled with `jvmCompileClasspath`.
  const prefix = sourceSet.replace(/Main$/, "");
  return kinds.map((kind) => `${prefix ? prefix + kind : kind.toLowerCase()}Classpath`);
}
