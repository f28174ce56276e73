import type { Project, Scan } from "../../../mod.ts";

export function scanGradle(project: Project): Promise<Scan> {
  project.report({ code: "unresolved", file: "build.gradle", message: "Gradle builds are not read yet" });
  return Promise.resolve({ dependencies: [] });
}
