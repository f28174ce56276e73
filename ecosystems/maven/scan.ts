import type { Project, Scan } from "../../plugin.ts";
import { GRADLE_FILES } from "./names.ts";

/** Reads the folder's Maven build, its Gradle build, or both. */
export async function scan(project: Project): Promise<Scan> {
  const { hasMaven, hasGradle } = await detectBuilds(project);
  const scans = await Promise.all([
    ...hasMaven ? [(await import("./pom_scan.ts")).scanPoms(project)] : [],
    ...hasGradle ? [(await import("./gradle/scan.ts")).scanGradle(project)] : [],
  ]);
  const graphs = scans.flatMap(({ graph }) => graph ?? []);
  const packages = graphs.flatMap((graph) => graph.packages);
  const incomplete = graphs.flatMap((graph) => graph.incomplete ?? []).join("; ");
  return {
    dependencies: scans.flatMap(({ dependencies }) => dependencies),
    locks: scans.flatMap(({ locks }) => locks ?? []),
    ...(graphs.length > 0 && { graph: { packages, ...(incomplete && { incomplete }) } }),
  };
}

/** The folder of the Maven or Gradle build that has this project as a module. */
export async function findWorkspaceRoot(project: Project): Promise<string | undefined> {
  const { hasMaven, hasGradle } = await detectBuilds(project);
  const root = hasMaven ? await (await import("./workspace.ts")).findMavenRoot(project) : undefined;
  return root ?? (hasGradle ? await (await import("./gradle/workspace.ts")).findGradleRoot(project) : undefined);
}

async function detectBuilds(project: Project): Promise<{ hasMaven: boolean; hasGradle: boolean }> {
  const [hasMaven, ...gradle] = await Promise.all(["pom.xml", ...GRADLE_FILES].map((file) => project.exists(file)));
  return { hasMaven, hasGradle: gradle.includes(true) };
}
