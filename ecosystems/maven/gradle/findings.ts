import type { Finding } from "../../../plugin.ts";
import { isRequirement, mavenVersions } from "../versions.ts";
import { classpathsOf } from "./configurations.ts";
import type { Declared } from "./declarations.ts";
import { lockedVersion, writeLocksCommand } from "./lockfile.ts";
import { isUse, type Member } from "./member.ts";
import type { Module } from "./notation.ts";
import { knownText } from "./script/values.ts";
import { parseSelector } from "./selector.ts";

/** What is wrong between a project's declarations and its lock. */
export function lockFindings(member: Member): Finding[] {
  const uses = [...member.modules.values()].flat().filter(isUse);
  const unpinned = uses.flatMap((use) => unpinnedFinding(member, use) ?? []);
  if (member.lock) return [...unpinned, ...outOfStep(member, uses)];
  // Gradle's locking is optional, and fixed versions resolve the same without it.
  const locking = member.project.facts.find(({ name, path }) =>
    /^(?:lockAllConfigurations|activateDependencyLocking)$/.test(name) && path[0] !== "buildscript"
  );
  const place = unpinned[0] ?? (uses.length > 0 ? locking?.site : undefined);
  if (!place) return unpinned;
  const command = writeLocksCommand(member.project);
  return [...unpinned, {
    code: "no-lock",
    file: place.file,
    message: `${
      member.project.parent ? `the project ${member.project.path}` : "the root project"
    } has no gradle.lockfile`,
    fix: locking ? command : `add dependencyLocking { lockAllConfigurations() }, then ${command}`,
  }];
}

function unpinnedFinding(
  { lock, overrides, project }: Member,
  { notation: { name, version }, configuration, site }: Declared<Module>,
): Finding | undefined {
  if (!version || !knownText(version) || overrides.forced.has(name)) return undefined;
  if (parseSelector(version).pin || !isRequirement(version)) return undefined;
  if (lock && lockedVersion(lock, name, configuration)) return undefined;
  const message = `${name} has the dynamic version ${version}, and no lock settles it`;
  return { code: "unpinned", file: site.file, line: site.line, message, fix: writeLocksCommand(project) };
}

/** Only what Gradle itself would refuse: any rule that can drop, replace or lower a module ends the matter. */
function outOfStep(member: Member, uses: readonly Declared<Module>[]): Finding[] {
  const { lock, overrides, project, modules } = member;
  if (!lock || overrides.findings.length > 0) return [];
  const mayDrop = project.facts.some(({ name, path }) =>
    name === "replacedBy" || path.includes("ignoredDependencies") ||
    (name === "exclude" && path[0] === "configurations")
  );
  const mayLower = member.declared.some(({ notation }) =>
    notation.kind === "project" || (notation.kind === "module" && notation.platform === "enforced")
  );
  return uses.flatMap(({ notation: { name, version }, configuration, site }): Finding[] => {
    if (!site.isCertain || !classpathsOf(configuration).some((classpath) => lock.configurations.has(classpath))) {
      return [];
    }
    const locked = lockedVersion(lock, name, configuration);
    const { pin } = parseSelector(knownText(version) ?? "");
    const isContested = mayLower || modules.get(name)?.some(({ notation }) => notation.version !== version);
    const problem = locked === undefined
      ? !mayDrop && `lacks ${name}`
      : pin && !isContested && mavenVersions.compare(locked, pin) < 0 && `has ${name} ${locked}, below the ${pin}`;
    return problem
      ? [{
        code: "out-of-step",
        file: lock.files[0],
        message: `is out of step: it ${problem} that ${site.file}:${site.line} declares`,
        fix: lock.command,
      }]
      : [];
  });
}
