import { posix } from "node:path";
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

function readLists(manifest: string, pyproject: Data, into: Collector): void {
  const list = (data: Data, category: Category, more?: Partial<Site>): void =>
    into.addList(data, { manifest, category, ...more });
  const groups = (table: Data, category: Category, tool?: string): void =>
    table.entries().forEach(([group, data]) => list(data, category, { group, tool }));
  const tool = pyproject.at("tool");
  list(pyproject.at("project", "dependencies"), "runtime");
  groups(pyproject.at("project", "optional-dependencies"), "optional");
  groups(pyproject.at("dependency-groups"), "dev");
  groups(tool.at("pdm", "dev-dependencies"), "dev", "pdm");
  for (const name of ["uv", "rye"]) list(tool.at(name, "dev-dependencies"), "dev", { group: "dev", tool: name });
  list(tool.at("flit", "metadata", "requires"), "runtime", { tool: "flit" });
  groups(tool.at("flit", "metadata", "requires-extra"), "optional", "flit");
  list(pyproject.at("build-system", "requires"), "build");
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

/** Reads dynamic requirements: the files that setuptools or a Hatch hook takes them from, and a hook's templates. */
function readDynamic(manifest: string, pyproject: Data, into: Collector): void {
  const include = (files: Data, category: Category, group?: string): void => {
    for (const file of files.strings()) {
      into.inclusions.push({ file: posix.join(posix.dirname(manifest), file), site: { manifest, category, group } });
    }
  };
  const setuptools = pyproject.at("tool", "setuptools", "dynamic");
  const hatch = pyproject.at("tool", "hatch", "metadata", "hooks", "requirements_txt");
  for (const files of [setuptools.at("dependencies", "file"), hatch.at("files"), hatch.at("filename")]) {
    include(files, "runtime");
  }
  for (const [group, at] of setuptools.at("optional-dependencies").entries()) include(at.at("file"), "optional", group);
  for (const [group, files] of hatch.at("optional-dependencies").entries()) include(files, "optional", group);
  const versioned = pyproject.at("tool", "hatch", "metadata", "hooks", "uv-dynamic-versioning");
  const untemplated = (list: Data, site: Site): void =>
    list.strings().forEach((text) => into.addText(text.replace(/[=~<>]=\s*\{\{[^{}]*\}\}/g, ""), site));
  untemplated(versioned.at("dependencies"), { manifest, category: "runtime" });
  for (const [group, list] of versioned.at("optional-dependencies").entries()) {
    untemplated(list, { manifest, category: "optional", group });
  }
}

/** Reads every table of requirements in a pyproject.toml. */
export function readPyproject(manifest: string, pyproject: Data, into: Collector): void {
  readLists(manifest, pyproject, into);
  readPoetry(manifest, pyproject, into);
  readDynamic(manifest, pyproject, into);
}

/** The sources that uv's and Poetry's tables give to requirements, by name. */
export function sourcesIn(pyproject: Data, root: Data | undefined): Map<string, Requirement[]> {
  const sources = new Map<string, Requirement[]>();
  const lists = [root?.at("tool", "uv", "index"), pyproject.at("tool", "uv", "index")];
  const indexes = new Map(
    [...lists, pyproject.at("tool", "poetry", "source")].flatMap((list) => list ? [...namedIndexes(list)] : []),
  );
  const tables = [
    root?.at("tool", "uv", "sources"),
    pyproject.at("tool", "poetry", "dependencies"),
    pyproject.at("tool", "uv", "sources"),
  ];
  for (const [name, value] of tables.flatMap((table) => table?.entries() ?? [])) {
    const placed = variants(value).map((variant) => tableRequirement(name, variant, indexes)).filter((r) => r.place);
    if (placed.length > 0) sources.set(normalizeName(name), placed);
  }
  return sources;
}

/** A copy of the requirement for each of its sources. */
export function withSources(declared: Declared, sources: ReadonlyMap<string, Requirement[]>): Declared[] {
  const given = declared.place || declared.tool === "poetry" ? undefined : sources.get(declared.name);
  return given?.map(({ place, follows, range }) => ({
    ...declared,
    place,
    follows,
    range: place?.kind === "url" ? range : declared.range,
  })) ?? [declared];
}
