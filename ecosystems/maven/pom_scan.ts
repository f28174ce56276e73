import type { Category, Dependency, Project, Scan } from "../../plugin.ts";
import { packageName } from "./coordinates.ts";
import { checkModules, checkReactor, type ScannedModule } from "./findings.ts";
import { LocalPoms } from "./lineage.ts";
import { loadManagement, type Requirement, resolveRequirements } from "./management.ts";
import { modelCoordinates, modelRepositories, Models } from "./models.ts";
import { nameProblem } from "./names.ts";
import { firstReference, readMavenConfig } from "./properties.ts";
import { PublishedPoms } from "./published.ts";
import { registrySource } from "./repositories.ts";
import { mavenVersions, pinnedVersion } from "./versions.ts";
import { readReactor } from "./workspace.ts";

const CATEGORIES = new Map<string, Category>([
  ["test", "dev"],
  ["test-only", "dev"],
  ["test-runtime", "dev"],
  ["provided", "build"],
  ["compile-only", "build"],
]);

/** The direct dependencies of `pom.xml` and its modules. */
export async function scanPoms(project: Project): Promise<Scan> {
  const local = new LocalPoms(project);
  const root = await local.read("pom.xml");
  if (!root) {
    if (await project.xml("pom.xml")) {
      const message = "is not a POM: its top element is not <project>";
      const fix = "fix the file, or restore it from git";
      project.report({ code: "unreadable", file: "pom.xml", line: 1, message, fix });
    }
    return { dependencies: [] };
  }

  const published = new PublishedPoms(project);
  const reactor = await readReactor(root, project, local);
  checkReactor(reactor, project);
  const poms = [...reactor.members, ...reactor.profileModules];
  const models = new Models(
    (coordinates, repositories) => published.load(coordinates, registrySource(repositories, coordinates.version)),
    { local, poms, defined: await readMavenConfig(project, "") },
  );
  const own = Map.groupBy((await Promise.all(poms.map((pom) => models.load(pom)))).map(modelCoordinates), packageName);
  const isInternal = ({ name, version }: Requirement): boolean =>
    own.get(name)?.some((module) => isSameVersion(module.version, version)) ?? false;

  const modules = await Promise.all(reactor.members.map(async (pom) => {
    const model = await models.load(pom);
    const management = await loadManagement(model, models);
    // A `system` dependency is a local jar, not a published package.
    const requirements = resolveRequirements(model, management).filter((found) =>
      found.scope !== "system" && !isInternal(found)
    );
    return { model, management, requirements };
  }));
  checkModules(modules, published, project);
  const dependencies = modules.flatMap(toDependencies);
  return project.wantsGraph ? withGraph(dependencies) : { dependencies };
}

/** A dependency on another version of one of the build's modules is external: it comes from a repository. */
function isSameVersion(built: string, wanted: string | undefined): boolean {
  return wanted === undefined || mavenVersions.satisfies(built, wanted) !== false;
}

function toDependencies({ model, requirements }: ScannedModule): Dependency[] {
  const repositories = modelRepositories(model);
  return requirements.filter(({ name }) => !nameProblem(name)).map(({ name, version: asked, scope, pom }) => {
    const constraint = asked === undefined || firstReference(asked) ? null : asked;
    const version = pinnedVersion(constraint ?? "") ?? null;
    const source = registrySource(repositories, version);
    const manifest = pom.file ?? model.lineage[0].file ?? "pom.xml";
    return {
      name,
      version,
      constraint,
      category: CATEGORIES.get(scope) ?? "runtime",
      manifest,
      ...(source && { source }),
    };
  });
}

function withGraph(direct: readonly Dependency[]): Scan {
  const dependencies = direct.map((row) => ({ ...row, node: `pom.xml ${row.name}@${row.version}` }));
  const packages = new Map(
    dependencies.map(({ node: id, name, version, source }) => [id, { id, name, version, source, dependencies: [] }]),
  );
  const incomplete = "a pom.xml names only direct dependencies; `mvn dependency:tree` shows the rest";
  return { dependencies, graph: { packages: [...packages.values()], incomplete } };
}
