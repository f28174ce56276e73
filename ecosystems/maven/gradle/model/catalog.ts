import { GAP, textOrUnknown, UNKNOWN } from "../../../../kit.ts";
import type { Data } from "../../../../plugin.ts";
import { Scope } from "../script/scope.ts";
import { byName, type Call, flatten, plain, ScriptObject, type Table, toText, type Value } from "../script/values.ts";
import { richVersion } from "../selector.ts";
import { type DslCall, lastSetting } from "./section.ts";

/** The start of the accessor that each method looks up. */
const FINDERS = byName({
  "findLibrary findDependency": "",
  "findBundle": "bundles.",
  "findVersion": "versions.",
  "findPlugin": "plugins.",
});
const VERSION_VIEWS = ["requiredVersion", "strictVersion", "preferredVersion", "displayName"];
/** A loop in a script could extend an accessor without end. */
const MAX_ACCESSOR_LENGTH = 500;

/** A version catalog. Entries are keyed by their accessors, such as `versions.kotlin` or `junit.api`. */
export class Catalog {
  /** A scope evaluates each entry at first use, and makes one that refers to itself unknown. */
  readonly #entries = new Scope();

  entry(accessor: string): Value | undefined {
    return this.#entries.get(normalize(accessor));
  }

  /** Adds the entries of a `libs.versions.toml`. */
  addToml(toml: Data): void {
    for (const [alias, version] of dottedEntries(toml.at("versions"), ["strictly", "require", "prefer", "reject"])) {
      this.#add(`versions.${alias}`, () => tomlVersion(version) ?? UNKNOWN);
    }
    for (const [alias, library] of dottedEntries(toml.at("libraries"), ["module", "group"])) {
      const module = library.string() ?? library.at("module").text() ??
        `${library.at("group").text() ?? GAP}:${library.at("name").text() ?? GAP}`;
      this.#add(alias, () => parseLibrary(module, this.#versionIn(library)));
    }
    for (const [alias, plugin] of dottedEntries(toml.at("plugins"), ["id"])) {
      const [id, version] = plugin.string()?.split(":") ?? [plugin.at("id").text() ?? GAP];
      this.#add(`plugins.${alias}`, () => pluginEntry(id, version ?? this.#versionIn(plugin)));
    }
    for (const [alias, members] of dottedEntries(toml.at("bundles"), [])) this.#addBundle(alias, members.strings());
  }

  /** Adds what one statement of a catalog's block in the settings declares. */
  addCall({ name, args, inner }: DslCall): void {
    const [alias, first, second] = args.map(toText);
    if (alias === undefined) return;
    const version = (): string | undefined => {
      const reference = lastSetting(inner, "versionRef");
      return reference === undefined ? declaredVersion(inner) : this.#version(reference);
    };
    if (name === "version") this.#add(`versions.${alias}`, () => textOrUnknown(first ?? blockVersion(inner) ?? GAP));
    if (name === "library") {
      this.#add(alias, () => parseLibrary(second ? `${first}:${second}` : first ?? GAP, version()));
    }
    if (name === "plugin") this.#add(`plugins.${alias}`, () => pluginEntry(first ?? GAP, version()));
    if (name === "bundle") this.#addBundle(alias, flatten(args.slice(1)).map(toText));
  }

  #add(accessor: string, value: () => Value): void {
    this.#entries.declare(normalize(accessor), value);
  }

  #addBundle(alias: string, members: readonly string[]): void {
    const library = (member: string): Value => /^bundles\W/i.test(member) ? UNKNOWN : this.entry(member) ?? UNKNOWN;
    this.#add(`bundles.${alias}`, () => members.map(library));
  }

  #versionIn(entry: Data): string | undefined {
    const reference = entry.at("version", "ref").text();
    return reference === undefined ? tomlVersion(entry.at("version")) : this.#version(reference);
  }

  #version(alias: string): string {
    return toText(this.entry(`versions.${alias}`));
  }
}

/** A catalog's library. Each part may contain a {@linkcode GAP}. */
class Library extends ScriptObject {
  constructor(readonly group: string, readonly name: string, readonly version?: string) {
    super();
  }

  override plain(): Value {
    return textOrUnknown(`${this.group}:${this.name}${this.version ? `:${this.version}` : ""}`);
  }

  override get(name: string): Value | undefined {
    if (name === "module") return new Library(this.group, this.name);
    if (name === "group" || name === "name") return textOrUnknown(this[name]);
    if (name !== "version" && name !== "versionConstraint") return undefined;
    return this.version === undefined ? null : textOrUnknown(this.version);
  }
}

/** `libs`, or a path into it. One accessor can be both an entry and the start of longer ones. */
export class Accessor extends ScriptObject {
  constructor(readonly catalog: Catalog, readonly path = "") {
    super();
  }

  override plain(): Value | undefined {
    return plain(this.catalog.entry(this.path));
  }

  override getMissing(name: string): Value {
    const path = this.path ? `${this.path}.${name}` : name;
    if (VERSION_VIEWS.includes(name) || name === "orNull") return this;
    return path.length < MAX_ACCESSOR_LENGTH ? new Accessor(this.catalog, path) : UNKNOWN;
  }

  override call({ name, args }: Call): Value | undefined {
    const prefix = FINDERS.get(name);
    if (prefix !== undefined) return new Accessor(this.catalog, prefix + toText(args[0]));
    if (name !== "get") return undefined;
    return this.path.startsWith("versions.") ? this : this.catalog.entry(this.path) ?? UNKNOWN;
  }
}

/** The version that a declaration's block or `.version(…)` gives. */
export function declaredVersion(inner: readonly DslCall[]): string | undefined {
  return blockVersion(inner.flatMap((dslCall) => dslCall.name === "version" ? dslCall.inner : [])) ??
    lastSetting(inner, "version");
}

function blockVersion(calls: readonly DslCall[]): string | undefined {
  return richVersion((part) => lastSetting(calls, part));
}

function tomlVersion(version: Data): string | undefined {
  return version.text() ?? richVersion((part) => version.at(part).text());
}

function normalize(accessor: string): string {
  return accessor.replace(/[-_]/g, ".").toLowerCase();
}

/** A table's entries, with TOML's dotted keys joined again. A table that has one of `fields` is an entry. */
function dottedEntries(table: Data, fields: readonly string[]): [string, Data][] {
  return table.entries().flatMap(([key, value]): [string, Data][] =>
    value.isTable && !fields.some((field) => value.at(field).exists)
      ? dottedEntries(value, fields).map(([rest, entry]) => [`${key}.${rest}`, entry])
      : [[key, value]]
  );
}

function parseLibrary(module: string, version: string | undefined): Library {
  const [group, name = GAP, written] = module.split(":");
  return new Library(group, name, version ?? written);
}

function pluginEntry(id: string, version: string | undefined): Table {
  return new Map([["pluginId", textOrUnknown(id)], ["version", version === undefined ? null : textOrUnknown(version)]]);
}
