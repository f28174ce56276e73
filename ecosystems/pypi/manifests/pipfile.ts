import type { Data } from "../../../mod.ts";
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
      into.add(tableRequirement(name, value, indexes), { manifest, category, group });
    }
  }
}
