import type { Category, Dependency, Graph, Project, Scan } from "../../plugin.ts";
import { nameOf } from "./coordinates.ts";
import { Findings } from "./findings.ts";
import { LocalPoms } from "./lineage.ts";
import { managementOf } from "./management.ts";
import { identityOf, type Model, Models, repositoriesIn } from "./models.ts";
import { nameProblem } from "./names.ts";
import { overridesIn } from "./overrides.ts";
import { configuredProperties, firstReference } from "./properties.ts";
import { PublishedPoms } from "./published.ts";
import { sourceOf } from "./repositories.ts";
import { type Requirement, requirementsOf } from "./resolve.ts";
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
  const published = new PublishedPoms(project);
  const findings = new Findings(project, published);
  const root = await local.at("pom.xml");
  if (!root) {
    if (await project.xml("pom.xml")) findings.notAPom("pom.xml");
    return { dependencies: [] };
  }

  const reactor = await readReactor(root, project, local);
  findings.ofReactor(reactor);
  const poms = [...reactor.members, ...reactor.extras];
  const models = new Models(
    (coordinates, repositories) => published.get(coordinates, sourceOf(repositories, coordinates.version)),
    { local, poms, defined: await configuredProperties(project, "") },
  );
  const own = Map.groupBy((await Promise.all(poms.map((pom) => models.of(pom)))).map(identityOf), nameOf);
  const isInternal = ({ name, version }: Requirement): boolean =>
    own.get(name)?.some((module) => isSameVersion(module.version, version)) ?? false;

  const modules = await Promise.all(reactor.members.map(async (pom) => {
    const model = await models.of(pom);
    return { model, management: await managementOf(model, models) };
  }));
  const dependencies = modules.flatMap(({ model, management }) => {
    // A `system` dependency is a jar on the disk.
    const external = requirementsOf(model, management).filter((found) =>
      found.scope !== "system" && !isInternal(found)
    );
    findings.ofModule(model, management.gaps, external);
    if (project.wantsGraph) overridesIn(model, management).forEach((finding) => findings.add(finding));
    return rowsOf(model, external);
  });
  findings.finish();
  return project.wantsGraph ? withGraph(dependencies) : { dependencies };
}

/** Another release of a module than the one being built comes from a repository. */
function isSameVersion(built: string, wanted: string | undefined): boolean {
  return wanted === undefined || mavenVersions.satisfies(built, wanted) !== false;
}

function rowsOf(model: Model, requirements: readonly Requirement[]): Dependency[] {
  const repositories = repositoriesIn(model);
  return requirements.filter(({ name }) => !nameProblem(name)).map(({ name, version: asked, scope, pom }) => {
    const constraint = asked === undefined || firstReference(asked) ? null : asked;
    const version = pinnedVersion(constraint ?? "") ?? null;
    const source = sourceOf(repositories, version);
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
  const graph: Graph = {
    packages: [...packages.values()],
    incomplete: "a pom.xml names only direct dependencies; `mvn dependency:tree` shows the rest",
  };
  return { dependencies, graph };
}
