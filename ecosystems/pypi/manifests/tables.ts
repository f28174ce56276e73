import type { Data } from "../../../plugin.ts";
import { indexesInTables } from "../indexes/tool.ts";
import { normalizeName } from "../names.ts";
import { type Requirement, requirementAt } from "../requirement.ts";
import { gitSource, LOCAL, pipGitSource, registrySource } from "../sources.ts";
import type { Collector } from "./declared.ts";

/** The addresses in lists of `{ name, url }` tables, by name. */
export function namedIndexes(...lists: (Data | undefined)[]): Map<string, string> {
  return new Map(lists.flatMap(indexesInTables).flatMap(({ name, url }) => name ? [[name, url]] : []));
}

function gitRequirement(name: string, address: string, table: Data): Requirement {
  const written = pipGitSource(address);
  const [branch, tag] = [table.at("branch").text(), table.at("tag").text()];
  const revision = table.at("rev").text() ?? table.at("ref").text() ?? tag ?? branch ?? written.commit ?? written.ref;
  const source = gitSource(written.url, revision, table.at("subdirectory").text() ?? written.directory);
  const place = /^(file:|[./\\]|[a-z]:[/\\])/i.test(source.url) ? LOCAL : source;
  return { name, range: null, place, follows: tag ? "tag" : branch ? "branch" : undefined };
}

/** A requirement as Poetry, Pipenv and uv's sources write it: a range, or a table that may name a source. */
export function tableRequirement(written: string, value: Data, indexes: ReadonlyMap<string, string>): Requirement {
  const name = normalizeName(written.split("[", 1)[0]);
  if (!value.isTable) {
    const text = value.text() ?? "";
    return text.includes("://") ? requirementAt(text, name) : { name, range: text || null };
  }
  const conditional = value.entries().some(([key]) => /^(markers?$|python|platform|sys_platform$|os_name$)/.test(key));
  const git = value.at("git").text();
  if (git) return { ...gitRequirement(name, git, value), conditional };
  const address = value.at("url").text() ?? value.at("file").text() ?? value.at("path").text();
  if (address) return { ...requirementAt(address, name), conditional };
  const system = ["hg", "svn", "bzr"].find((key) => value.at(key).exists);
  if (system) return { name, range: null, place: { kind: "unsupported", system } };
  if (value.at("workspace").boolean()) return { name, range: null, place: LOCAL };
  const index = value.at("source").text() ?? value.at("index").text() ?? "";
  return { name, range: value.at("version").text() ?? null, conditional, place: registrySource(indexes.get(index)) };
}

/** The items of a list, or else the value itself. A dependency may have one table for each environment. */
export function variants(value: Data): Data[] {
  return Array.isArray(value.raw) ? value.items() : [value];
}

const SETTINGS = new Set(["source", "requires", "scripts", "pipenv", "pipfile", "build-system"]);

/** Reads a Pipfile. Every table other than the known settings is a group of packages. */
export function readPipfile(manifest: string, pipfile: Data, into: Collector): void {
  const indexes = namedIndexes(pipfile.at("source"));
  for (const [group, packages] of pipfile.entries()) {
    if (SETTINGS.has(group)) continue;
    const category = group === "packages" ? "runtime" : "dev";
    for (const [name, value] of packages.entries()) {
      // Early Pipfiles use a path or address as the key.
      if (/^(-e |\.)|:\/\//.test(name)) into.addText(name, { manifest, category, group });
      else into.add(tableRequirement(name, value, indexes), { manifest, category, group });
    }
  }
}
