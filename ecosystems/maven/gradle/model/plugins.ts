import { Scope } from "../script/scope.ts";
import { Block, type Call, knownText, lookUp, plain, textOf, Thing, UNKNOWN, type Value } from "../script/values.ts";
import type { Build } from "./build.ts";
import type { GradleProject } from "./project.ts";
import { type Fact, Section, settingOf } from "./section.ts";

/** What one line of a `plugins` block asks for. */
export function pluginRequest({ name, args, named, inner }: Fact): { id: string; version?: string } | undefined {
  const version = settingOf(inner, "version") ?? knownText(args[1] ?? named.get("version"));
  const entry = plain(args[0]);
  if (entry instanceof Map) {
    return { id: textOf(lookUp(entry, "pluginId")), version: version ?? knownText(entry.get("version")) };
  }
  if (name === "kotlin") return { id: `org.jetbrains.kotlin.${textOf(entry)}`, version };
  return name === "id" ? { id: textOf(entry), version } : undefined;
}

/** A project's `plugins` and `pluginManager`. */
export class Plugins extends Thing {
  readonly ids: Set<string> = new Set();
  readonly #project: GradleProject;
  readonly #build: Build;

  constructor(project: GradleProject, build: Build) {
    super();
    this.#project = project;
    this.#build = build;
  }

  /** Applies the plugins of a `plugins { }` block. */
  request({ inner }: Fact): void {
    for (const fact of inner) {
      const id = pluginRequest(fact)?.id;
      const isHeldBack = (facts: readonly Fact[]): boolean => settingOf(facts, "apply") === "false";
      if (id && !isHeldBack([...fact.inner, ...fact.inner.flatMap(({ inner }) => inner)])) this.apply(id);
    }
  }

  /** Applies a plugin by id or class. One that the build's own logic defines is followed. */
  apply(plugin: Value): void {
    const id = plugin instanceof Section ? plugin.path.at(-1) ?? "" : textOf(plugin);
    if (id !== UNKNOWN && this.ids.has(id)) return;
    this.ids.add(id);
    const { scripts, classes } = this.#build.logic;
    const script = scripts.get(id);
    if (script) this.#build.follow(script, this.#project);
    const type = plugin instanceof Scope ? plugin : this.#build.evaluator.globals.get(classes.get(id) ?? id);
    const method = type instanceof Scope ? type.get("apply") : undefined;
    if (method instanceof Block) method.run([this.#project]);
  }

  override call({ name, args, block, type, site }: Call): Value | undefined {
    const id = textOf(args[0]);
    if (name === "apply" && !block) this.apply(args[0] ?? type ?? UNKNOWN);
    // Plugins apply other plugins, so one that was not seen may still be there.
    else if (name === "hasPlugin") return this.#has(id) || UNKNOWN;
    else if (block && /^with(?:Id|Plugin|Type)$/.test(name)) {
      this.#project.afterwards.push(() => block.run([UNKNOWN], { inDoubt: !site.isCertain || !this.#has(id) }));
    } else return undefined;
    return null;
  }

  #has(id: string): boolean {
    return id !== UNKNOWN && this.ids.has(id);
  }
}
