import { GAP } from "../../../kit.ts";
import { GradleProject, ProjectAccessor } from "./model/project.ts";
import { type DslCall, Section } from "./model/section.ts";
import { flatten, isText, plain, type Table, toText, type Value, words } from "./script/values.ts";

/** A published module. Its version may have unknown parts. */
export interface Module {
  readonly kind: "module";
  readonly name: string;
  readonly version?: string;
  readonly platform?: "plain" | "enforced";
}

/** What a dependency notation refers to. For an unknown one, `text` has the parts that are known. */
export type Notation =
  | Module
  | { readonly kind: "project"; readonly project?: GradleProject }
  | { readonly kind: "unknown"; readonly text: string };

export const UNKNOWN_NOTATION: Notation = { kind: "unknown", text: GAP };

/** How deep calls such as `platform(testFixtures(…))` may wrap a notation, so that the stack cannot overflow. */
const MAX_WRAPPING = 10;
/** Functions that refer to files, parts of Gradle, or another ecosystem's packages. */
const NOT_MODULES = words(
  "files fileTree file gradleApi gradleTestKit gradleKotlinDsl localGroovy embeddedKotlin npm devNpm optionalNpm peerNpm",
);
const LOCAL_FILES = words("sourceSets configurations tasks");
const PLATFORMS = new Map<string, Module["platform"]>([["platform", "plain"], ["enforcedPlatform", "enforced"]]);
/** The refreshVersions plugin's placeholder for a version that is in `versions.properties`. */
const PLACEHOLDER = "_";
const NAME_PART = /^[\w.+-]+$/;

/** Whether a function of this name only builds a notation, and so is not a declaration itself. */
export function makesNotation(name: string): boolean {
  return NOT_MODULES.has(name) || PLATFORMS.has(name) ||
    ["create", "kotlin", "project", "variantOf", "testFixtures"].includes(name);
}

/** The notations in a call's arguments: strings, maps, catalog entries, lists, and wrappers such as `platform(…)`. */
export function notationsIn(args: readonly Value[], named: Table, seen = new Set<DslCall>(), depth = 0): Notation[] {
  if (named.has("name") || named.has("group")) {
    return fromTable(new Map([...(named.has("group") ? [] : [["group", args[0] ?? null] as const]), ...named]));
  }
  const [group, name, version] = args;
  // Kotlin's `implementation("group", "name", "version")`.
  if (typeof group === "string" && isText(name) && NAME_PART.test(group)) {
    return [moduleNotation(group, toText(name), version ?? named.get("version"))];
  }
  return flatten(args).flatMap((value) => fromValue(value, seen, depth));
}

function fromValue(value: Value, seen: Set<DslCall>, depth: number): Notation[] {
  if (value instanceof GradleProject) return [{ kind: "project", project: value }];
  if (value instanceof ProjectAccessor) return [{ kind: "project", project: value.project }];
  if (value instanceof Section) return fromSection(value, seen, depth);
  const simple = plain(value);
  return simple instanceof Map ? fromTable(simple) : [fromText(toText(simple))];
}

function fromSection({ dslCall, path }: Section, seen: Set<DslCall>, depth: number): Notation[] {
  const ownPath = path.slice(path.lastIndexOf("dependencies") + 1);
  if (ownPath.some((name) => LOCAL_FILES.has(name) || NOT_MODULES.has(name))) return [];
  if (dslCall?.name === "project") return [{ kind: "project" }];
  if (!dslCall || depth > MAX_WRAPPING) return [UNKNOWN_NOTATION];
  const { name, args, named } = dslCall;
  const isWrapper = (name === path.at(-1) || name === "create") && args.length + named.size > 0;
  if (!isWrapper) return [UNKNOWN_NOTATION];
  if (seen.has(dslCall)) return [];
  seen.add(dslCall);
  if (name === "kotlin") {
    const [module, written] = toText(args[0]).split(":");
    return [moduleNotation("org.jetbrains.kotlin", `kotlin-${module}`, args[1] ?? named.get("version") ?? written)];
  }
  const platform = PLATFORMS.get(name);
  return notationsIn(args, named, seen, depth + 1)
    .map((inner) => platform && inner.kind === "module" ? { ...inner, platform } : inner);
}

function fromTable(table: Table): Notation[] {
  // Without a group it is a file in a `flatDir` repository.
  if (!table.get("group")) return [];
  return [moduleNotation(toText(table.get("group")), toText(table.get("name")), table.get("version"))];
}

/** `group:name:version:classifier@extension`. */
export function fromText(text: string): Notation {
  const [group, name, version] = text.split("@")[0].split(":").map((part) => part.trim());
  if (name === undefined) return { kind: "unknown", text };
  return group === "" ? { kind: "project" } : moduleNotation(group, name, version);
}

function moduleNotation(group: string, artifact: string, version: Value | undefined): Notation {
  const name = `${group}:${artifact}`;
  if (!NAME_PART.test(group) || !NAME_PART.test(artifact)) return { kind: "unknown", text: name };
  const text = toText(version ?? "");
  return { kind: "module", name, version: text === "" || text === PLACEHOLDER ? undefined : text };
}
