import type { Project, Source } from "../../mod.ts";
import type { Coordinates } from "./coordinates.ts";
import { cachedPom } from "./installed.ts";
import type { Pom } from "./manifest.ts";

export function pomFetcher(project: Project): (coordinates: Coordinates, source?: Source) => Promise<Pom | undefined> {
  return (coordinates) => cachedPom(coordinates, project.host);
}
