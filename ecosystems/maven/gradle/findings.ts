import type { Fact, LockMismatch } from "../../../plugin.ts";
import { isRequirement, mavenVersions } from "../versions.ts";
import { lockedClasspaths } from "./configurations.ts";
import type { Declared } from "./declarations.ts";
import { lockedVersion, writeLocksCommand } from "./lockfile.ts";
import { isCodeDependency, type Member } from "./member.ts";
import type { Module } from "./notation.ts";
import { knownText } from "./script/values.ts";
import { parseSelector } from "./selector.ts";

/** Findings about a project's lockfile: dynamic versions that it does not lock, and mismatches with the scripts. */
export function lockFindings(member: Member): Fact[] {
  const uses = [...member.modules.values()].flat().filter(isCodeDependency);
  const unpinned = uses.flatMap((use) => unpinnedFinding(member, use) ?? []);
  if (member.lock) return [...unpinned, ...outOfStep(member, uses)];
  // Gradle's locking is optional, and fixed versions resolve the same without it.
  const locking = member.project.calls.find(({ name, path }) =>
    /^(?:lockAllConfigurations|activateDependencyLocking)$/.test(name) && path[0] !== "buildscript"
  );
  const file = unpinned[0]?.file ?? (uses.length > 0 ? locking?.site.file : undefined);
  if (file === undefined) return unpinned;
  const owner = member.project.parent ? `the project ${member.project.path}` : "the root project";
  const command = writeLocksCommand(member.project);
  const fix = locking ? command : `add dependencyLocking { lockAllConfigurations() }, then ${command}`;
  return [...unpinned, { code: "no-lock", file, owner, lockfile: "gradle.lockfile", fix }];
}

function unpinnedFinding(
  { lock, overrides, project }: Member,
  { notation: { name, version }, configuration, site }: Declared<Module>,
): Fact | undefined {
  if (!version || !knownText(version) || overrides.forced.has(name)) return undefined;
  if (parseSelector(version).pin || !isRequirement(version)) return undefined;
  if (lock && lockedVersion(lock, name, configuration)) return undefined;
  return {
    code: "unpinned",
    file: site.file,
    line: site.line,
    name,
    range: version,
    command: writeLocksCommand(project),
  };
}

/** Reports only what Gradle would certainly reject, so nothing if a rule could drop, replace or downgrade a module. */
function outOfStep(member: Member, uses: readonly Declared<Module>[]): Fact[] {
  const { lock, overrides, project, modules } = member;
  if (!lock || overrides.findings.length > 0) return [];
  const mayDrop = project.calls.some(({ name, path }) =>
    name === "replacedBy" || path.includes("ignoredDependencies") ||
    (name === "exclude" && path[0] === "configurations")
  );
  const mayLower = member.declared.some(({ notation }) =>
    notation.kind === "project" || (notation.kind === "module" && notation.platform === "enforced")
  );
  const mismatches = uses.flatMap(({ notation: { name, version }, configuration, site }): LockMismatch[] => {
    const isLocked = lockedClasspaths(configuration).some((classpath) => lock.configurations.has(classpath));
    if (!site.isCertain || !isLocked) return [];
    const manifest = `${site.file}:${site.line}`;
    const locked = lockedVersion(lock, name, configuration);
    if (locked === undefined) return mayDrop ? [] : [{ kind: "missing", name, manifest }];
    const { pin } = parseSelector(knownText(version) ?? "");
    const isContested = mayLower || modules.get(name)?.some(({ notation }) => notation.version !== version);
    const isTooLow = pin && !isContested && mavenVersions.compare(locked, pin) < 0;
    return isTooLow ? [{ kind: "version", name, locked, wanted: pin, manifest }] : [];
  });
  const { files: [file], command } = lock;
  return mismatches.map((mismatch) => ({ code: "out-of-step", file, mismatches: [mismatch], command }));
}
