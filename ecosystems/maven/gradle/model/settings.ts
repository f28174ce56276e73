import { type Block, type Call, flatten, knownText, type Site, store, textOf, type Value } from "../script/values.ts";
import { Catalog } from "./catalog.ts";
import { joinPath, pathOf } from "./file.ts";
import { type Fact, Section, settingOf } from "./section.ts";
import { Target } from "./target.ts";

/** What `settings.gradle` configures. It also stands for the `gradle` object. */
export class Settings extends Target {
  override folder: string = this.build.folder;
  /** Blocks to run on every project, before its own script. */
  readonly forEachProject: Block[] = [];

  override property(name: string): Value | undefined {
    return this.extras.get(name) ?? this.build.propertiesIn(this.folder).get(name);
  }

  protected override applyPlugin(): void {}

  override get(name: string): Value | undefined {
    return name === "settings" || name === "lifecycle" ? this : super.get(name);
  }

  override set(name: string, value: Value, site: Site): boolean {
    store(this.extras, name, value, site.isCertain);
    return true;
  }

  override call(call: Call): Value | undefined {
    const { name, args, block, site } = call;
    if (name === "project" || name === "findProject") return this.build.root.find(textOf(args[0]));
    if (block && (name === "beforeProject" || name === "allprojects")) return this.forEachProject.push(block);
    if (name !== "include" && name !== "includeFlat") return super.call(call);
    for (const path of flatten(args).map(knownText)) {
      if (path === undefined) this.build.unresolved(site, "cannot work out which project is included");
      else if (name === "include") this.build.root.include(path);
      else this.build.root.include(path).folder = joinPath(this.folder, "..", path);
    }
    return null;
  }

  /** The folders of the builds that `includeBuild` names. */
  includedBuilds(): string[] {
    return this.facts.flatMap(({ name, args }) => name === "includeBuild" ? pathOf(args[0], this.folder) ?? [] : []);
  }

  /** The version catalogs by name: the conventional file, and those that the settings declare. */
  catalogs(): Map<string, Catalog> {
    const catalogs = new Map<string, Catalog>();
    const catalogNamed = (name: string): Catalog => {
      const catalog = catalogs.get(name) ?? new Catalog();
      catalogs.set(name, catalog);
      return catalog;
    };
    const conventional = this.build.sources.toml(joinPath(this.folder, "gradle/libs.versions.toml"));
    if (conventional) {
      catalogNamed(settingOf(this.facts, "defaultLibrariesExtensionName") ?? "libs").addToml(conventional);
    }
    const facts = this.facts.filter(({ path }) => path.at(-2) === "versionCatalogs");
    for (const fact of facts) if (fact.name === "from") this.#importCatalog(fact, catalogNamed(fact.path.at(-1) ?? ""));
    for (const fact of facts) catalogNamed(fact.path.at(-1) ?? "").addFact(fact);
    return catalogs;
  }

  #importCatalog({ args: [from], site }: Fact, catalog: Catalog): void {
    const path = from instanceof Section ? pathOf(from.fact?.args[0], this.folder) : undefined;
    const toml = path === undefined ? undefined : this.build.sources.toml(path);
    if (toml) catalog.addToml(toml);
    else this.build.unresolved(site, `cannot read the version catalog ${path ?? knownText(from) ?? "named here"}`);
  }
}
