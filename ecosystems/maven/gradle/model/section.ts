import { GAP, textOrUnknown, UNKNOWN } from "../../../../kit.ts";
import { type Call, isText, ScriptObject, type Site, type Table, toText, type Value, words } from "../script/values.ts";
import type { Target } from "./target.ts";

/** A call or assignment in Gradle's DSL. `a { b.c = 1 }` and `a.b { c(1) }` both have the path `a`, `b` and name `c`. */
export interface DslCall {
  readonly path: readonly string[];
  readonly name: string;
  readonly args: readonly Value[];
  readonly named: Table;
  readonly site: Site;
  /** The calls inside its block, and those on its result. */
  readonly inner: DslCall[];
  /** Whether its result was an argument of another call. */
  isArgument?: boolean;
}

/** A loop in a script could nest sections without end. */
const MAX_PATH = 30;
const LOOK_UPS = words("named getByName findByName register maybeCreate create configure the getByType findByType");
/** These blocks run with a task or describe a published file, so they declare no dependencies. */
const SKIPPED = words("task tasks doFirst doLast withXml");
const OWN_SETTINGS = words("version group name url");

/** Any part of the DSL that has no class of its own. It records the calls on it, which are interpreted afterwards. */
export class Section extends ScriptObject {
  constructor(readonly owner: Target, readonly path: readonly string[], readonly dslCall?: DslCall) {
    super();
  }

  override plain(): Value | undefined {
    const name = /^archives(?:Base)?Name$/.test(this.path.at(-1) ?? "") ? this.owner.archivesName?.() : undefined;
    return name && textOrUnknown(name);
  }

  override getMissing(name: string): Value {
    if (name === "extensions") return new Section(this.owner, []);
    if (this.path[0] === "plugins" && this.dslCall?.name === "plugins") {
      // Kotlin applies a plugin by its bare name, which may be dotted.
      const id = [...this.path.slice(1), name].join(".");
      this.dslCall.inner.push({ ...this.dslCall, path: ["plugins"], name: "id", args: [id], inner: [] });
    }
    return this.path.length < MAX_PATH ? new Section(this.owner, [...this.path, name], this.dslCall) : UNKNOWN;
  }

  override set(name: string, value: Value, site: Site): boolean {
    if (this.owner.extras.has(name) && !OWN_SETTINGS.has(name) && !name.endsWith("Id")) return false;
    this.callMissing({ name, args: [value], named: new Map(), site });
    return true;
  }

  override callMissing({ name: written, args, named, block, type, site }: Call): Value {
    if (this.path.length >= MAX_PATH) return UNKNOWN;
    if (SKIPPED.has(written) || SKIPPED.has(this.path[0])) return new Section(this.owner, ["tasks"]);
    // Convention plugins reach a catalog as `the<VersionCatalogsExtension>().named("libs")` or `the<LibrariesForLibs>()`.
    const isCatalogs = /^versionCatalogs/i.test(this.path.at(-1) ?? "");
    const catalogName = isCatalogs ? toText(args[0]) : type?.replace("LibrariesForL", "l");
    const catalog = catalogName && this.owner.catalogNamed(catalogName);
    if (catalog) return catalog;
    const isSetter = written === "set" && this.path.length > 0;
    const path = isSetter ? this.path.slice(0, -1) : this.path;
    const name = isSetter ? this.path[path.length] : written.replace(/^set([A-Z])/, (_, first) => first.toLowerCase());
    const dslCall: DslCall = { path, name, args, named, site, inner: [] };
    for (const arg of args) if (arg instanceof Section && arg.dslCall) arg.dslCall.isArgument = true;
    this.owner.calls.push(dslCall);
    this.dslCall?.inner.push(dslCall);
    const key = LOOK_UPS.has(name) ? isText(args[0]) ? toText(args[0]) : type ?? typeName(args[0]) : undefined;
    const result = new Section(this.owner, [...path, key ?? name], dslCall);
    block?.run([result], { receiver: result });
    return result;
  }
}

/** The class that `PublishingExtension::class.java` names. */
function typeName(value: Value | undefined): string | undefined {
  return value instanceof Section ? value.path.findLast((name) => /^[A-Z]/.test(name)) : undefined;
}

/** The last value given to a setting, as text. It is a {@linkcode GAP} if conditional calls disagree. */
export function lastSetting(calls: readonly DslCall[], name: string): string | undefined {
  const given = calls.filter((dslCall) => dslCall.name === name && dslCall.args.length > 0);
  const last = given.findLastIndex(({ site }) => site.isCertain);
  const texts = new Set(given.slice(Math.max(last, 0)).map(({ args }) => toText(args[0])));
  return texts.size > 1 ? GAP : [...texts][0];
}
