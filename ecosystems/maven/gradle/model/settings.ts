import { type Block, type Call, flatten, knownText, toText, type Value } from "../script/values.ts";
import { Catalog } from "./catalog.ts";
import { joinPath, resolvePath } from "./file.ts";
import { type DslCall, lastSetting, Section } from "./section.ts";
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
