import type { Category, Data, Dependency, Graph, Project, Scan } from "@studydeps/cli";
import { reportLock, reportRequirements } from "./findings.ts";
import { readInstalled } from "./installed.ts";
import { describeLocked, isLocal, type Lock, readLock } from "./lockfile.ts";
import { linksIn, type Metadata } from "./metadata.ts";
import { type Requirement, requirementsOf } from "./manifest.ts";
import { LOCK, MANIFEST } from "./names.ts";
import { pinnedBy } from "./ranges.ts";
import { readRepositories } from "./repositories.ts";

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
  await reportRequirements(project, manifest, requirements);
  if (lock) reportLock(project, lock, requirements);
  else if (!hasLock && requirements.length) {
    project.report({ code: "no-lock", file: MANIFEST, message: `has no ${LOCK}`, fix: "composer update" });
  }

  const isUnlocked = requirements.some(({ name }) => !lock?.meeting(name).length);
  const installed = isUnlocked ? await readInstalled(project) : [];
  const dependencies = requirements.flatMap((requirement): Dependency[] => {
    const { name, constraint, category, manifest } = requirement;
    const found = lock?.meeting(name) ?? [];
    if (!found.length) {
      const version = pinnedBy(constraint) ?? null;
      const copy = version ? undefined : installed.find((each) => each.name === name);
      if (copy && isLocal(copy)) return [];
      const { source, version: present } = copy ? describe(copy) : {};
      return [{ name, version, constraint, category, manifest, source, installed: present ?? undefined }];
    }
    return found.filter((locked) => !isLocal(locked)).map((locked) => ({
      ...describe(locked),
      // The range is for the name that was asked for, which another package may stand in for.
      ...locked.name === name ? { constraint } : { constraint: null, alias: name },
      category,
      manifest,
      node: project.wantsGraph ? locked.name : undefined,
    }));
  });
  return { dependencies, locks, graph: project.wantsGraph ? graphOf(lock, describe) : undefined };
}

/** The root's requirements, and those of the project's own folders that it requires. */
function withLocalPackages(project: Project, manifest: Data, lock: Lock | undefined): Requirement[] {
  const own = new Set(["replace", "provide"].flatMap((key) => [...linksIn(manifest.at(key)).keys()]));
  own.add(manifest.at("name").text()?.toLowerCase() ?? "");
  const read = (links: ReadonlyMap<string, string>, category: Category, file: string): Requirement[] =>
    requirementsOf(project, links, category, file).filter(({ name }) => !own.has(name));
  const all = [
    ...read(linksIn(manifest.at("require")), "runtime", MANIFEST),
    ...read(linksIn(manifest.at("require-dev")), "dev", MANIFEST),
  ];
  const seen = new Set<string>();
  for (const { name, category } of all) {
    for (const local of lock?.meeting(name).filter(isLocal) ?? []) {
      if (seen.has(`${category} ${local.name}`)) continue;
      seen.add(`${category} ${local.name}`);
      all.push(...read(local.requires, category, `${local.dist?.url.replace(/^\.\/|\/$/g, "")}/${MANIFEST}`));
    }
  }
  return all;
}

function graphOf(lock: Lock | undefined, describe: Describe): Graph {
  if (!lock) return { packages: [], incomplete: `without a ${LOCK} there is no graph; \`composer update\` writes one` };
  const packages = lock.packages.filter((locked) => !isLocal(locked)).map((locked) => ({
    ...describe(locked),
    id: locked.name,
    dependencies: [...locked.requires].flatMap(([name, range]) =>
      lock.meeting(name).filter((other) => other !== locked && !isLocal(other)).map((other) => ({
        node: other.name,
        constraint: other.name !== name ? undefined : range === "self.version" ? locked.version : range,
      }))
    ),
  }));
  return { packages };
}
