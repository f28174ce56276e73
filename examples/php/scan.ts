import type { Category, Data, Dependency, FileLocation, Graph, Project, Scan } from "@studydeps/cli/plugin";
import { readInstalled } from "./installed.ts";
import { describeLocked, isLocal, type Lock, readLock } from "./lockfile.ts";
import { linksIn, type Metadata } from "./metadata.ts";
import { branchName, isPlatform, LOCK, MANIFEST, nameProblem } from "./names.ts";
import { readRepositories } from "./settings.ts";
import { pinnedBy, versionScheme, withoutExtras } from "./versions.ts";

type Describe = (locked: Metadata) => ReturnType<typeof describeLocked>;

export async function scan(project: Project): Promise<Scan> {
  const manifest = await project.json(MANIFEST);
  const wantsLock = manifest?.at("config", "lock").boolean() !== false;
  const hasLock = wantsLock && await project.exists(LOCK);
  const locks = hasLock ? [{ file: LOCK, command: "composer update" }] : [];
  if (!manifest?.isTable) {
    const message = "is not a JSON object";
    if (manifest) project.report({ code: "unreadable", file: MANIFEST, message, fix: "composer validate" });
    return { dependencies: [], locks };
  }

  const lock = hasLock ? await readLock(project) : undefined;
  const repositories = await readRepositories(project, project.host);
  const describe: Describe = (locked) => describeLocked(locked, repositories, project.host);
  const requirements = withLocalPackages(project, manifest, lock);
  reportRequirements(project, manifest, requirements);
  if (lock) reportLock(project, lock, requirements);
  else if (!hasLock && requirements.length) {
    project.report({ code: "no-lock", file: MANIFEST, lockfile: LOCK, command: "composer update" });
  }

  const isUnlocked = requirements.some(({ name }) => !lock?.providers(name).length);
  const installed = isUnlocked ? await readInstalled(project) : [];
  const dependencies = requirements.flatMap((requirement): Dependency[] => {
    const { name, constraint, category, manifest } = requirement;
    const found = lock?.providers(name) ?? [];
    if (!found.length) {
      const version = pinnedBy(constraint) ?? null;
      const copy = version ? undefined : installed.find((each) => each.name === name);
      if (copy && isLocal(copy)) return [];
      const { source, version: present } = copy ? describe(copy) : {};
      return [{ name, version, constraint, category, manifest, source, installed: present ?? undefined }];
    }
    return found.filter((locked) => !isLocal(locked)).map((locked) => ({
      ...describe(locked),
      // The range applies to the required name, not to a package that replaces or provides it.
      ...locked.name === name ? { constraint } : { constraint: null, alias: name },
      category,
      manifest,
      node: project.wantsGraph ? locked.name : undefined,
    }));
  });
  return { dependencies, locks, graph: project.wantsGraph ? buildGraph(lock, describe) : undefined };
}

/** The root's requirements, and those of the project's own folders that it requires. */
function withLocalPackages(project: Project, manifest: Data, lock: Lock | undefined): Requirement[] {
  const own = new Set(["replace", "provide"].flatMap((key) => [...linksIn(manifest.at(key)).keys()]));
  own.add(manifest.at("name").text()?.toLowerCase() ?? "");
  const read = (links: ReadonlyMap<string, string>, category: Category, file: string): Requirement[] =>
    readRequirements(project, links, category, file).filter(({ name }) => !own.has(name));
  const all = [
    ...read(linksIn(manifest.at("require")), "runtime", MANIFEST),
    ...read(linksIn(manifest.at("require-dev")), "dev", MANIFEST),
  ];
  const seen = new Set<string>();
  for (const { name, category } of all) {
    for (const local of lock?.providers(name).filter(isLocal) ?? []) {
      if (seen.has(`${category} ${local.name}`)) continue;
      seen.add(`${category} ${local.name}`);
      all.push(...read(local.requires, category, `${local.dist?.url.replace(/^\.\/|\/$/g, "")}/${MANIFEST}`));
    }
  }
  return all;
}

function buildGraph(lock: Lock | undefined, describe: Describe): Graph {
  if (!lock) return { packages: [], incomplete: `without a ${LOCK} there is no graph; \`composer update\` writes one` };
  const packages = lock.packages.filter((locked) => !isLocal(locked)).map((locked) => ({
    ...describe(locked),
    id: locked.name,
    dependencies: [...locked.requires].flatMap(([name, range]) =>
      lock.providers(name).filter((other) => other !== locked && !isLocal(other)).map((other) => ({
        node: other.name,
        constraint: other.name !== name ? undefined : range === "self.version" ? locked.version : range,
      }))
    ),
  }));
  return { packages };
}

/** One line of `require` or `require-dev`. */
interface Requirement {
  readonly name: string;
  readonly constraint: string;
  readonly category: Category;
  readonly manifest: string;
}

/** The requirements on packages, without those on the platform. An invalid name is reported and left out. */
function readRequirements(
  project: Project,
  links: ReadonlyMap<string, string>,
  category: Category,
  manifest: string,
): Requirement[] {
  return [...links].flatMap(([name, constraint]) => {
    if (isPlatform(name)) return [];
    const problem = nameProblem(name);
    if (!problem) return { name, constraint, category, manifest };
    const message = `the requirement ${name} was left out: ${problem}`;
    project.report({ code: "unresolved", file: manifest, message, fix: "composer validate" });
    return [];
  });
}

/** Reports requirements that allow any version or follow a branch, and packages that the project replaces. */
function reportRequirements(project: Project, manifest: Data, requirements: readonly Requirement[]): void {
  const at = (table: string, name: string): FileLocation => {
    const [written] = manifest.at(table).entries().find(([key]) => key.toLowerCase() === name) ?? [name];
    return { file: MANIFEST, keys: [table, written] };
  };
  for (const { name, constraint, category } of requirements.filter((each) => each.manifest === MANIFEST)) {
    const table = category === "dev" ? "require-dev" : "require";
    const fix = `composer require ${category === "dev" ? "--dev " : ""}${name}:<version>`;
    const range = withoutExtras(constraint);
    const branch = constraint.includes("#") ? undefined : branchName(range);
    if (branch) project.report({ code: "moving-branch", ...at(table, name), name, branch, fix });
    else if (range === "*") project.report({ code: "unpinned", ...at(table, name), name, fix });
  }
  for (const [name, range] of linksIn(manifest.at("replace"))) {
    if (range === "self.version") continue;
    const command = "composer update";
    project.report({
      code: "override",
      ...at("replace", name),
      name,
      effect: "excluded",
      setting: "`replace`",
      command,
    });
  }
}

/** Reports each requirement that the lockfile does not meet. */
function reportLock(project: Project, lock: Lock, requirements: readonly Requirement[]): void {
  for (const { name, constraint, manifest } of requirements) {
    const [locked] = lock.providers(name);
    // A branch may meet a range through an alias, and a replacing package has its own version numbers.
    const isComparable = locked?.name === name && !isLocal(locked) && !branchName(locked.version);
    if (locked && !(isComparable && versionScheme.satisfies(locked.version, constraint) === false)) continue;
    const kind = locked ? "version" : "missing";
    const mismatch = { kind, name, locked: locked?.version, wanted: constraint, manifest } as const;
    project.report({ code: "out-of-step", file: LOCK, mismatches: [mismatch], command: `composer update ${name}` });
  }
}
