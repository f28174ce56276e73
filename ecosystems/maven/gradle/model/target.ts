import { GAP, UNKNOWN } from "../../../../kit.ts";
import { words } from "../script/methods.ts";
import {
  type Call,
  flatten,
  knownText,
  ScriptObject,
  setEntry,
  type Site,
  type Table,
  toText,
  type Value,
} from "../script/values.ts";
import type { Build } from "./build.ts";
import { Accessor } from "./catalog.ts";
import { FileValue, resolvePath } from "./file.ts";
import { type DslCall, type DslOwner, Section } from "./section.ts";

const PROPERTY_READERS = words("property findProperty getProperty gradleProperty");
const ENVIRONMENT_READERS = words("getenv getProperty environmentVariable systemProperty");

/** What a script configures: the settings or a project. */
export abstract class Target extends ScriptObject implements DslOwner {
  readonly calls: DslCall[] = [];
  readonly extras: Table = new Map();
  abstract folder: string;
  protected readonly dsl: Section = new Section(this, []);
  readonly #applied = new Set<string>();

  constructor(protected readonly build: Build) {
    super();
  }

  /** An extra property, or one from `gradle.properties`. */
  abstract property(name: string): Value | undefined;

  /** Records a plugin, and evaluates it if the build itself defines it. */
  protected abstract applyPlugin(plugin: Value): void;

  hasExtra(name: string): boolean {
    return this.extras.has(name);
  }

  catalogNamed(name: string): Value | undefined {
    const catalog = this.build.catalogs.get(name);
    return catalog && new Accessor(catalog);
  }

  override get(name: string): Value | undefined {
    switch (name) {
      case "ext":
      case "extra":
      case "extraProperties":
        return new Extras(this, this.build.absent);
      case "properties":
        return new Properties(this, this.build.absent);
      case "providers":
      case "layout":
        return this;
      case "System":
        return new Environment(this.build.absent);
      case "gradle":
        return this.build.settings;
      case "rootProject":
        return this.build.root;
      case "rootDir":
      case "settingsDir":
      case "settingsDirectory":
        return this.fileAt(this.build.folder);
      case "projectDir":
      case "projectDirectory":
        return this.fileAt(this.folder);
    }
    return this.property(name);
  }

  override set(name: string, value: Value, site: Site): boolean {
    setEntry(this.extras, name, value, site.isCertain);
    return true;
  }

  override call(call: Call): Value | undefined {
    const { name, args, named, block } = call;
    if (PROPERTY_READERS.has(name) && args.length === 1) return this.get(toText(args[0])) ?? this.#missing(args[0]);
    switch (name) {
      case "hasProperty":
        return (this.get(toText(args[0])) ?? null) !== null || (this.#missing(args[0]) ?? false);
      case "environmentVariable":
      case "systemProperty":
        return this.build.absent;
      case "ext":
        return block?.run([], { receiver: new Extras(this, this.build.absent) });
      case "file":
      case "File":
        return args.reduce<Value>(
          (file, part) => file instanceof FileValue ? file.child(part) : UNKNOWN,
          this.fileAt(this.folder),
        );
      case "apply":
        return named.has("from") || named.has("plugin") ? this.#apply(named, call.site) : undefined;
    }
    return undefined;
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

  protected fileAt(path: string): FileValue {
    return new FileValue(path, this.build.files);
  }

  #missing(name: Value): Value {
    return knownText(name) === undefined ? UNKNOWN : this.build.absent;
  }

  #apply(options: Table, site: Site): null {
    const plugin = options.get("plugin");
    if (plugin) this.applyPlugin(plugin);
    for (const from of flatten([options.get("from") ?? []])) {
      const path = resolvePath(from, this.folder);
      if (path !== undefined && this.#applied.has(path)) continue;
      if (path !== undefined) this.#applied.add(path);
      if ((path === undefined || !this.build.evaluate(path, this)) && (site.isCertain || path === undefined)) {
        this.build.reportUnresolved(
          site,
          `cannot read the applied script${path ? ` ${path}` : ""}, so what it declares is missing`,
        );
      }
    }
    return null;
  }
}

/** `ext` or `extra`. */
class Extras extends ScriptObject {
  constructor(protected readonly target: Target, protected readonly absent: Value) {
    super();
  }

  override get(name: string): Value | undefined {
    return name === "properties" ? new Properties(this.target, this.absent) : this.target.property(name);
  }

  override set(name: string, value: Value, site: Site): boolean {
    setEntry(this.target.extras, name, value, site.isCertain);
    return true;
  }

  override call({ name, args, site }: Call): Value | undefined {
    const known = this.get(toText(args[0]));
    if (name === "set" && args.length === 2) return this.set(toText(args[0]), args[1], site);
    if (name === "has" || name === "containsKey") return known !== undefined || (this.absent ?? false);
    return name === "get" || name === "getOrDefault" ? known ?? this.absent ?? args[1] ?? null : undefined;
  }
}

/** `properties`, in which a missing name is not an error. */
class Properties extends Extras {
  override getMissing(name: string): Value {
    return name.includes(GAP) ? UNKNOWN : this.target.get(name) ?? this.absent;
  }
}

/** `System`. The real environment is never read: every variable and system property has the `absent` value. */
class Environment extends ScriptObject {
  constructor(readonly absent: Value) {
    super();
  }

  override call({ name, args }: Call): Value | undefined {
    return ENVIRONMENT_READERS.has(name) && args.length > 0 ? this.absent ?? args[1] ?? null : undefined;
  }
}
