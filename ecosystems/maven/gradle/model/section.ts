import { words } from "../script/methods.ts";
import { type Call, type Site, type Table, textOf, Thing, UNKNOWN, type Value } from "../script/values.ts";

/** A call or assignment in Gradle's DSL. `a { b.c = 1 }` and `a.b { c(1) }` both have the path `a`, `b` and name `c`. */
export interface Fact {
  readonly path: readonly string[];
  readonly name: string;
  readonly args: readonly Value[];
  readonly named: Table;
  readonly site: Site;
  /** What its block said, and what was called on its result. */
  readonly inner: Fact[];
  /** Whether its result was handed to another call. */
  isArgument?: boolean;
}

/** A project or the settings, as its sections see it. */
export interface FactHolder {
  readonly facts: Fact[];
  hasExtra(name: string): boolean;
  archivesName?(): string;
  catalogNamed(name: string): Value | undefined;
}

const MAX_PATH = 30;
const LOOK_UPS = words("named getByName findByName register maybeCreate create configure the getByType findByType");
/** Their blocks run when a task does, or describe a published file, and so declare nothing. */
const SKIPPED = words("task tasks doFirst doLast withXml");
const OWN_SETTINGS = words("version group name url");

/** Any part of the DSL that has no model of its own. It records what is said to it, to be interpreted afterwards. */
export class Section extends Thing {
  readonly #holder: FactHolder;

  constructor(holder: FactHolder, readonly path: readonly string[], readonly fact?: Fact) {
    super();
    this.#holder = holder;
  }

  override plain(): string | undefined {
    return /^archives(?:Base)?Name$/.test(this.path.at(-1) ?? "") ? this.#holder.archivesName?.() : undefined;
  }

  override guess(name: string): Value {
    if (name === "extensions") return new Section(this.#holder, []);
    if (this.path[0] === "plugins" && this.fact?.name === "plugins") {
      // Kotlin applies a plugin by its bare name, which may be dotted.
      const id = [...this.path.slice(1), name].join(".");
      this.fact.inner.push({ ...this.fact, path: ["plugins"], name: "id", args: [id], inner: [] });
    }
    return this.path.length < MAX_PATH ? new Section(this.#holder, [...this.path, name], this.fact) : UNKNOWN;
  }

  override set(name: string, value: Value, site: Site): boolean {
    if (this.#holder.hasExtra(name) && !OWN_SETTINGS.has(name) && !name.endsWith("Id")) return false;
    this.guessCall({ name, args: [value], named: new Map(), site });
    return true;
  }

  override guessCall({ name: written, args, named, block, type, site }: Call): Value {
    if (this.path.length >= MAX_PATH) return UNKNOWN;
    if (SKIPPED.has(written) || SKIPPED.has(this.path[0])) return new Section(this.#holder, ["tasks"]);
    // Convention plugins reach a catalog as `the<VersionCatalogsExtension>().named("libs")` or `the<LibrariesForLibs>()`.
    const catalogName = /^versionCatalogs/i.test(this.path.at(-1) ?? "")
      ? textOf(args[0])
      : type?.replace("LibrariesForL", "l");
    const catalog = catalogName && this.#holder.catalogNamed(catalogName);
    if (catalog) return catalog;
    const isSetter = written === "set" && this.path.length > 0;
    const path = isSetter ? this.path.slice(0, -1) : this.path;
    const name = isSetter ? this.path[path.length] : written.replace(/^set([A-Z])/, (_, first) => first.toLowerCase());
    const fact: Fact = { path, name, args, named, site, inner: [] };
    for (const arg of args) if (arg instanceof Section && arg.fact) arg.fact.isArgument = true;
    this.#holder.facts.push(fact);
    this.fact?.inner.push(fact);
    const key = LOOK_UPS.has(name) ? typeof args[0] === "string" ? args[0] : type ?? typeName(args[0]) : undefined;
    const result = new Section(this.#holder, [...path, key ?? name], fact);
    block?.run([result], { receiver: result });
    return result;
  }
}

/** The class that `PublishingExtension::class.java` names. */
function typeName(value: Value | undefined): string | undefined {
  return value instanceof Section ? value.path.findLast((name) => /^[A-Z]/.test(name)) : undefined;
}

/** The text last given to the setting of this name, if it was given. */
export function settingOf(facts: readonly Fact[], name: string): string | undefined {
  const given = facts.filter((fact) => fact.name === name && fact.args.length > 0);
  const last = given.findLastIndex(({ site }) => site.isCertain);
  const texts = new Set(given.slice(Math.max(last, 0)).map(({ args }) => textOf(args[0])));
  return texts.size > 1 ? UNKNOWN : [...texts][0];
}
