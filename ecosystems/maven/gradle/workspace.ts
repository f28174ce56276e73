import type { Project } from "../../../mod.ts";

export function gradleRoot(_project: Project): Promise<string | undefined> {
  return Promise.resolve(undefined);
}
