import type { Category, Data } from "../../../plugin.ts";
import { normalizeName } from "../names.ts";
import type { Requirement } from "../requirement.ts";
import type { Collector, Declared, Site } from "./declared.ts";
import { namedIndexes, tableRequirement, variants } from "./tables.ts";

/** The name that a pyproject.toml gives its own package. */
export function projectName(pyproject: Data): string | undefined {
  const flit = pyproject.at("tool", "flit", "metadata");
  const name = pyproject.at("project", "name").text() ?? pyproject.at("tool", "poetry", "name").text() ??
    flit.at("dist-name").text() ?? flit.at("module").text();
  return name && normalizeName(name);
}

export function isDynamic(pyproject: Data, field: string): boolean {
  return pyproject.at("project", "dynamic").strings().includes(field);
}

function readPoetry(manifest: string, pyproject: Data, into: Collector): void {
  const poetry = pyproject.at("tool", "poetry");
  const indexes = namedIndexes(poetry.at("source"));
  const read = (table: Data, group?: string): void => {
    for (const [name, value] of table.entries().filter(([key]) => key.toLowerCase() !== "python")) {
      for (const variant of variants(value)) {
        const category = group ? "dev" : variant.at("optional").boolean() ? "optional" : "runtime";
        into.add(tableRequirement(name, variant, indexes), { manifest, category, group, tool: "poetry" });
      }
    }
  };
  // If `project.dependencies` is set, Poetry's own table only gives their sources.
  if (pyproject.at("project", "dependencies").items().length === 0) read(poetry.at("dependencies"));
  read(poetry.at("dev-dependencies"), "dev");
  for (const [group, table] of poetry.at("group").entries()) {
    read(table.at("dependencies"), group === "main" ? undefined : group);
  }
}

/** Reads every table of requirements in a pyproject.toml. */
export function readPyproject(manifest: string, pyproject: Data, into: Collector): void {
  type Reader = (data: Data, site: Site) => void;
  const list: Reader = (data, site) => into.addList(data, site);
  const files: Reader = (data, site) => into.include(data.strings(), site);
  const templates: Reader = (data, site) =>
    data.strings().forEach((text) => into.addText(text.replace(/[=~<>]=\s*\{\{[^{}]*\}\}/g, ""), site));
  const groups = (read: Reader, table: Data, site: Site): void =>
    table.entries().forEach(([group, data]) => read(data, { ...site, group }));
  const at = (category: Category): Site => ({ manifest, category });
  const [runtime, optional, dev] = [at("runtime"), at("optional"), at("dev")];
  const tool = pyproject.at("tool");

  list(pyproject.at("project", "dependencies"), runtime);
  groups(list, pyproject.at("project", "optional-dependencies"), optional);
  groups(list, pyproject.at("dependency-groups"), dev);
  groups(list, tool.at("pdm", "dev-dependencies"), { ...dev, tool: "pdm" });
  for (const name of ["uv", "rye"]) list(tool.at(name, "dev-dependencies"), { ...dev, group: "dev", tool: name });
  list(tool.at("flit", "metadata", "requires"), { ...runtime, tool: "flit" });
  groups(list, tool.at("flit", "metadata", "requires-extra"), { ...optional, tool: "flit" });
  list(pyproject.at("build-system", "requires"), at("build"));
  readPoetry(manifest, pyproject, into);

  // Dynamic requirements: the files that setuptools or a Hatch hook takes them from, and a hook's templates.
  const [setuptools, hooks] = [tool.at("setuptools", "dynamic"), tool.at("hatch", "metadata", "hooks")];
  files(setuptools.at("dependencies", "file"), runtime);
  for (const key of ["files", "filename"]) files(hooks.at("requirements_txt", key), runtime);
  groups((extra, site) => files(extra.at("file"), site), setuptools.at("optional-dependencies"), optional);
  groups(files, hooks.at("requirements_txt", "optional-dependencies"), optional);
  templates(hooks.at("uv-dynamic-versioning", "dependencies"), runtime);
  groups(templates, hooks.at("uv-dynamic-versioning", "optional-dependencies"), optional);
}

/** A copy of each requirement for every source that uv's and Poetry's tables give it. `root` is the workspace's. */
export function withSources(declared: readonly Declared[], pyproject: Data, root: Data | undefined): Declared[] {
  const [inherited, uv, poetry] = [root?.at("tool", "uv"), pyproject.at("tool", "uv"), pyproject.at("tool", "poetry")];
  const indexes = namedIndexes(inherited?.at("index"), uv.at("index"), poetry.at("source"));
  const tables = [inherited?.at("sources"), poetry.at("dependencies"), uv.at("sources")];
  const sources = new Map<string, Requirement[]>();
  for (const [name, value] of tables.flatMap((table) => table?.entries() ?? [])) {
    const placed = variants(value).map((variant) => tableRequirement(name, variant, indexes)).filter((r) => r.place);
    if (placed.length > 0) sources.set(normalizeName(name), placed);
  }
  return declared.flatMap((each) => {
    const given = each.place || each.tool === "poetry" ? undefined : sources.get(each.name);
    if (!given) return [each];
    return given.map(({ place, follows, range }) => ({
      ...each,
      ...place?.kind === "url" && { range },
      place,
      follows,
    }));
  });
}
