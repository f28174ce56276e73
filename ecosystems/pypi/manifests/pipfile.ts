import type { Data } from "../../../plugin.ts";
import type { Collector } from "./declared.ts";
import { namedIndexes, tableRequirement } from "./tables.ts";

const SETTINGS = new Set(["source", "requires", "scripts", "pipenv", "pipfile", "build-system"]);

/** Reads a Pipfile, in which every table that holds no settings is a group of packages. */
export function readPipfile(manifest: string, pipfile: Data, into: Collector): void {
  const indexes = namedIndexes(pipfile.at("source"));
  for (const [group, packages] of pipfile.entries()) {
    if (SETTINGS.has(group)) continue;
    const category = group === "packages" ? "runtime" : "dev";
    for (const [name, value] of packages.entries()) {
      // Early Pipfiles have a path or address in the name's place.
      if (/^(-e |\.)|:\/\//.test(name)) into.addText(name, { manifest, category, group });
      else into.add(tableRequirement(name, value, indexes), { manifest, category, group });
    }
  }
}
