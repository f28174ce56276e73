import { GradleProject, ProjectAccessor } from "./model/project.ts";
import { type Fact, Section } from "./model/section.ts";
import { words } from "./script/methods.ts";
import { flatten, plain, type Table, textOf, UNKNOWN, type Value } from "./script/values.ts";

/** A published module. Its version may have unknown parts. */
export interface Module {
  readonly kind: "module";
  readonly name: string;
  readonly version?: string;
  readonly platform?: "plain" | "enforced";
}

/** What a dependency notation names. `text` is as much of it as is known. */
export type Notation =
  | Module
  | { readonly kind: "project"; readonly project?: GradleProject }
  | { readonly kind: "unknown"; readonly text: string };

const MAX_WRAPPING = 10;
/** They name files, parts of Gradle, or another ecosystem's packages. */
const NOT_MODULES = words(
  "files fileTree file gradleApi gradleTestKit gradleKotlinDsl localGroovy embeddedKotlin npm devNpm optionalNpm peerNpm",
);
const LOCAL_FILES = words("sourceSets configurations tasks");
const PLATFORMS = new Map<string, Module["platform"]>([["platform", "plain"], ["enforcedPlatform", "enforced"]]);
/** refreshVersions' mark for a version that is kept elsewhere. */
const PLACEHOLDER = "_";
const NAME_PART = /^[\w.+-]+$/;

/** Whether a call of this name makes a notation, and so declares nothing by itself. */
export function makesNotation(name: string): boolean {
  return NOT_MODULES.has(name) || PLATFORMS.has(name) ||
    ["create", "kotlin", "project", "variantOf", "testFixtures"].includes(name);
}

/** What a call's arguments name: strings, maps, catalog entries, lists of these, and wrappers such as `platform(…)`. */
export function notationsIn(args: readonly Value[], named: Table, seen = new Set<Fact>(), depth = 0): Notation[] {
  if (named.has("name") || named.has("group")) {
    return fromTable(new Map([...(named.has("group") ? [] : [["group", args[0] ?? null] as const]), ...named]));
  }
  const [group, name, version] = args;
  // Kotlin's `implementation("group", "name", "version")`.
  if (typeof group === "string" && typeof name === "string" && NAME_PART.test(group)) {
    return [moduleOf(group, name, version ?? named.get("version"))];
  }
  return flatten(args).flatMap((value) => fromValue(value, seen, depth));
}

function fromValue(value: Value, seen: Set<Fact>, depth: number): Notation[] {
  if (value instanceof GradleProject) return [{ kind: "project", project: value }];
  if (value instanceof ProjectAccessor) return [{ kind: "project", project: value.project }];
  if (value instanceof Section) return fromSection(value, seen, depth);
  const simple = plain(value);
  return simple instanceof Map ? fromTable(simple) : [fromText(textOf(simple))];
}

function fromSection({ fact, path }: Section, seen: Set<Fact>, depth: number): Notation[] {
  const ownPath = path.slice(path.lastIndexOf("dependencies") + 1);
  if (ownPath.some((name) => LOCAL_FILES.has(name) || NOT_MODULES.has(name))) return [];
  if (fact?.name === "project") return [{ kind: "project" }];
  if (
    !fact || fact.name !== path.at(-1) && fact.name !== "create" || fact.args.length + fact.named.size === 0 ||
    depth > MAX_WRAPPING
  ) {
    return [{ kind: "unknown", text: UNKNOWN }];
  }
  if (seen.has(fact)) return [];
  seen.add(fact);
  if (fact.name === "kotlin") {
    const [module, written] = textOf(fact.args[0]).split(":");
    return [moduleOf("org.jetbrains.kotlin", `kotlin-${module}`, fact.args[1] ?? fact.named.get("version") ?? written)];
  }
  const platform = PLATFORMS.get(fact.name);
  return notationsIn(fact.args, fact.named, seen, depth + 1)
    .map((inner) => platform && inner.kind === "module" ? { ...inner, platform } : inner);
}

function fromTable(table: Table): Notation[] {
  // Without a group it is a file in a `flatDir` repository.
  return table.get("group")
    ? [moduleOf(textOf(table.get("group")), textOf(table.get("name")), table.get("version"))]
    : [];
}

/** `group:name:version:classifier@extension`. */
export function fromText(text: string): Notation {
  const [group, name, version] = text.split("@")[0].split(":").map((part) => part.trim());
  return name === undefined
    ? { kind: "unknown", text }
    : group === ""
    ? { kind: "project" }
    : moduleOf(group, name, version);
}

function moduleOf(group: string, artifact: string, version: Value | undefined): Notation {
  const name = `${group}:${artifact}`;
  if (!NAME_PART.test(group) || !NAME_PART.test(artifact)) return { kind: "unknown", text: name };
  return {
    kind: "module",
    name,
    version: version === undefined || version === null || version === "" || version === PLACEHOLDER
      ? undefined
      : textOf(version),
  };
}
