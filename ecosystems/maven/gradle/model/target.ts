import { GAP, UNKNOWN } from "../../../../kit.ts";
import {
  type Block,
  byName,
  type Call,
  flatten,
  knownText,
  objectWithMethods,
  ScriptObject,
  setEntry,
  type Site,
  type Table,
  toText,
  type Value,
  words,
} from "../script/values.ts";
import type { Build } from "./build.ts";
import { Accessor, Catalog } from "./catalog.ts";
import { FileValue, joinPath, resolvePath } from "./file.ts";
import { type DslCall, lastSetting, Section } from "./section.ts";

const PROPERTY_READERS = words("property findProperty getProperty gradleProperty");
const ENVIRONMENT_READERS = words("getenv getProperty environmentVariable systemProperty");

const TARGET_PROPERTIES = byName<(target: Target) => Value>({
  "ext extra extraProperties": (target) => new Extras(target),
  "properties": (target) => new Properties(target),
  "providers layout": (target) => target,
  "gradle": ({ build }) => build.settings,
  "rootProject": ({ build }) => build.root,
  "rootDir settingsDir settingsDirectory": ({ build }) => new FileValue(build.folder, build.files),
  "projectDir projectDirectory": ({ build, folder }) => new FileValue(folder, build.files),
  // The real environment is never read: every variable and system property has the `absent` value.
  "System": ({ build }) =>
    objectWithMethods(({ name, args }) =>
      ENVIRONMENT_READERS.has(name) && args.length > 0 ? build.absent ?? args[1] ?? null : undefined
    ),
});

/** What a script configures: the settings or a project. */
export abstract class Target extends ScriptObject {
  readonly calls: DslCall[] = [];
  readonly extras: Table = new Map();
  abstract folder: string;
  protected readonly dsl: Section = new Section(this, []);
  readonly #applied = new Set<string>();

  constructor(readonly build: Build) {
    super();
  }

  /** An extra property, or one from `gradle.properties`. */
  abstract property(name: string): Value | undefined;

  /** Records a plugin, and evaluates it if the build itself defines it. */
  protected applyPlugin?(plugin: Value): void;

  /** The base name of a project's jars. */
  archivesName?(): string;

  catalogNamed(name: string): Value | undefined {
    const catalog = this.build.catalogs.get(name);
    return catalog && new Accessor(catalog);
  }

  override get(name: string): Value | undefined {
    return TARGET_PROPERTIES.get(name)?.(this) ?? this.property(name);
  }

  override set(name: string, value: Value, site: Site): boolean {
    setEntry(this.extras, name, value, site.isCertain);
    return true;
  }

  override call({ name, args, named, block, site }: Call): Value | undefined {
    const key = toText(args[0]);
    const missing = key.includes(GAP) ? UNKNOWN : this.build.absent;
    if (PROPERTY_READERS.has(name) && args.length === 1) return this.get(key) ?? missing;
    if (name === "hasProperty") return (this.get(key) ?? null) !== null || (missing ?? false);
    if (name === "environmentVariable" || name === "systemProperty") return this.build.absent;
    if (name === "ext") return block?.run([], { receiver: new Extras(this) });
    if (name === "file" || name === "File") {
      const folder = new FileValue(this.folder, this.build.files);
      // In `File(parent, child)` the child is relative even if it starts with a slash.
      const parts = args.map((part, at) => at > 0 && typeof part === "string" ? part.replace(/^\/+/, "") : part);
      return parts.reduce<Value>((file, part) => file instanceof FileValue ? file.child(part) : UNKNOWN, folder);
    }
    return name === "apply" && (named.has("from") || named.has("plugin")) ? this.#apply(named, site) : undefined;
  }

  override getMissing(name: string): Value {
    return this.dsl.getMissing(name);
  }

  override callMissing(call: Call): Value {
    const result = this.dsl.callMissing(call);
    if (call.name === "apply" && result instanceof Section) {
      for (const { name, args, site } of result.dslCall?.inner ?? []) this.#apply(new Map([[name, args[0]]]), site);
    }
    return result;
  }

  #apply(options: Table, site: Site): null {
    const plugin = options.get("plugin");
    if (plugin) this.applyPlugin?.(plugin);
    for (const from of flatten([options.get("from") ?? []])) {
      const path = resolvePath(from, this.folder);
      if (path !== undefined) {
        if (this.#applied.has(path)) continue;
        this.#applied.add(path);
        if (this.build.evaluate(path, this) || !site.isCertain) continue;
      }
      const script = path ? `the applied script ${path}` : "the applied script";
      this.build.reportUnresolved(site, `cannot read ${script}, so what it declares is missing`);
    }
    return null;
  }
}

/** `ext` or `extra`. */
class Extras extends ScriptObject {
  constructor(readonly target: Target) {
    super();
  }

  override get(name: string): Value | undefined {
    return name === "properties" ? new Properties(this.target) : this.target.property(name);
  }

  override set(name: string, value: Value, site: Site): boolean {
    setEntry(this.target.extras, name, value, site.isCertain);
    return true;
  }

  override call({ name, args, site }: Call): Value | undefined {
    const { absent } = this.target.build;
    const known = this.get(toText(args[0]));
    if (name === "set" && args.length === 2) return this.set(toText(args[0]), args[1], site);
    if (name === "has" || name === "containsKey") return known !== undefined || (absent ?? false);
    return name === "get" || name === "getOrDefault" ? known ?? absent ?? args[1] ?? null : undefined;
  }
}

/** `properties`, in which a missing name is not an error. */
class Properties extends Extras {
  override getMissing(name: string): Value {
    return name.includes(GAP) ? UNKNOWN : this.target.get(name) ?? this.target.build.absent;
  }
}

/** What `settings.gradle` configures. It also stands for the `gradle` object. */
export class Settings extends Target {
  override folder: string = this.build.folder;
  /** Blocks to run on every project, before its own script. */
  readonly forEachProject: Block[] = [];

  override property(name: string): Value | undefined {
    return this.extras.get(name) ?? this.build.propertiesIn(this.folder).get(name);
  }

  override get(name: string): Value | undefined {
    return name === "settings" || name === "lifecycle" ? this : super.get(name);
  }

  override call(call: Call): Value | undefined {
    const { name, args, block, site } = call;
    if (name === "project" || name === "findProject") return this.build.root.find(toText(args[0]));
    if (block && (name === "beforeProject" || name === "allprojects")) return this.forEachProject.push(block);
    if (name !== "include" && name !== "includeFlat") return super.call(call);
    for (const path of flatten(args).map(knownText)) {
      if (path === undefined) this.build.reportUnresolved(site, "cannot work out which project is included");
      else if (name === "include") this.build.root.include(path);
      else this.build.root.include(path).folder = joinPath(this.folder, "..", path);
    }
    return null;
  }

  /** The folders of the builds that `includeBuild` names. */
  includedBuilds(): string[] {
    return this.calls.flatMap(({ name, args }) =>
      name === "includeBuild" ? resolvePath(args[0], this.folder) ?? [] : []
    );
  }

  /** The version catalogs by name: the conventional file, and those that the settings declare. */
  catalogs(): Map<string, Catalog> {
    const catalogs = new Map<string, Catalog>();
    const catalogNamed = (name: string): Catalog => catalogs.getOrInsertComputed(name, () => new Catalog());
    const conventional = this.build.files.toml(joinPath(this.folder, "gradle/libs.versions.toml"));
    if (conventional) {
      catalogNamed(lastSetting(this.calls, "defaultLibrariesExtensionName") ?? "libs").addToml(conventional);
    }
    const calls = this.calls.filter(({ path }) => path.at(-2) === "versionCatalogs");
    for (const dslCall of calls) {
      if (dslCall.name === "from") this.#importCatalog(dslCall, catalogNamed(dslCall.path.at(-1) ?? ""));
    }
    for (const dslCall of calls) catalogNamed(dslCall.path.at(-1) ?? "").addCall(dslCall);
    return catalogs;
  }

  #importCatalog({ args: [from], site }: DslCall, catalog: Catalog): void {
    const path = from instanceof Section ? resolvePath(from.dslCall?.args[0], this.folder) : undefined;
    const toml = path === undefined ? undefined : this.build.files.toml(path);
    const name = path ?? knownText(from) ?? "named here";
    if (toml) catalog.addToml(toml);
    else this.build.reportUnresolved(site, `cannot read the version catalog ${name}`);
  }
}
