import { posix } from "node:path";
import type { Data, Fact, LockMismatch, OverrideFact } from "../../plugin.ts";
import type { Lock } from "./locks/entry.ts";
import type { Member } from "./manifest.ts";
import type { Declared } from "./manifests/declared.ts";
import { isDynamic } from "./manifests/pyproject.ts";
import { normalizeName } from "./names.ts";
import { parseRequirement } from "./requirement.ts";
import { isExact, type Resolved } from "./resolve.ts";
import type { Layout, Unit } from "./units.ts";
import { excludes, sameRange } from "./versions.ts";

/** The packages whose declared ranges uv or PDM is told to override or to exclude. */
function readOverrides(pyproject: Data | undefined): OverrideFact[] {
  if (!pyproject) return [];
  const read = (effect: OverrideFact["effect"], tool: string, ...path: string[]): OverrideFact[] => {
    const value = pyproject.at("tool", tool, ...path);
    const setting = ["tool", tool, ...path].join(".");
    return [...value.strings(), ...value.entries().map(([name]) => name)].map((text) => {
      const name = parseRequirement(text)?.name ?? normalizeName(text);
      return { code: "override", file: "pyproject.toml", name, effect, setting, command: `${tool} lock` };
    });
  };
  return [
    ...read("overridden", "uv", "override-dependencies"),
    ...read("excluded", "uv", "exclude-dependencies"),
    ...read("overridden", "pdm", "resolution", "overrides"),
    ...read("excluded", "pdm", "resolution", "excludes"),
  ];
}

function findMismatch({ name, range, conditional, place, manifest }: Declared, lock: Lock): LockMismatch | undefined {
  // A marker may exclude a requirement from every environment that was locked.
  if (conditional) return undefined;
  const entries = lock.byName.get(name);
  if (!entries) return { kind: "missing", name, manifest };
  if (place?.kind === "git" && entries.every((entry) => entry.place?.kind !== "git")) {
    return { kind: "source", name, wanted: "a git repository", manifest };
  }
  if (!range || !entries.every(({ version }) => excludes(range, version))) return undefined;
  return { kind: "version", name, locked: entries[0].version ?? undefined, wanted: range, manifest };
}

/** Compares a member's requirements with the copy of them that uv.lock keeps. */
function changesSinceLock(member: Member, lock: Lock): (LockMismatch | string)[] {
  const { pyproject, declared } = member;
  const recorded = lock.memberRequirements?.get(member.name ?? "");
  if (!recorded || !pyproject?.at("project").exists || declared.some((each) => !each.name)) return [];
  if (isDynamic(pyproject, "dependencies") || isDynamic(pyproject, "optional-dependencies")) return [];
  const before = Map.groupBy(recorded, (each) => each.name);
  const now = Map.groupBy(declared.filter((each) => lock.covers(each)), (each) => each.name);
  const names = [...new Set([...before.keys(), ...now.keys()])].filter((name) => name !== member.name);
  return names.flatMap((name): (LockMismatch | string)[] => {
    const [was, is] = [before.get(name), now.get(name)];
    if (!is) return [{ kind: "extra", name, manifest: posix.join(member.folder, "pyproject.toml") }];
    const [{ range, manifest, conditional, place }] = is;
    // A requirement that the lockfile lacks or does not meet is already reported.
    if (conditional || findMismatch(is[0], lock)) return [];
    if (!was) return [`${name} was added to ${manifest} after the lockfile was written`];
    const isComparable = was.length === 1 && is.length === 1 && !place;
    const isChanged = isComparable && !sameRange(was[0].range ?? "", range ?? "");
    return isChanged ? [{ kind: "changed", name, wanted: range ?? undefined, manifest }] : [];
  });
}

function outOfStep(unit: Unit, members: readonly Member[], exempt: ReadonlySet<string | undefined>): Fact[] {
  return unit.locks.filter((lock) => !lock.newerFormat).map((lock) => {
    const isElsewhere = ({ name }: Declared): boolean =>
      !lock.byName.has(name) && unit.locks.some((other) => other.byName.has(name));
    const checked = unit.declared.filter((each) =>
      each.place?.kind !== "local" && !exempt.has(each.name) && lock.covers(each) && !isElsewhere(each)
    );
    const mismatches = [
      ...checked.flatMap((each) => findMismatch(each, lock) ?? []),
      ...members.flatMap((member) => changesSinceLock(member, lock)),
    ];
    return { code: "out-of-step", file: lock.file, mismatches, command: lock.command };
  });
}

function movingBranch({ declared, unit }: Resolved): Fact[] {
  const { name, place, follows, manifest: file, line } = declared;
  if (place?.kind !== "git" || place.commit || follows === "tag") return [];
  // pip's syntax is the same for tags and branches, so assume that a name ending in a version is a tag.
  if (!follows && /\d\.\d+([.-]?[a-z]+\d+)?$|^v?\d+$/i.test(place.ref ?? "")) return [];
  return [{ code: "moving-branch", file, line, name, branch: place.ref, command: unit.locks.at(0)?.command }];
}

function unpinned({ declared, unit, entries }: Resolved): Fact[] {
  const { name, range, manifest: file, line } = declared;
  if (!/\.(txt|pip)$/.test(file) || unit.locks.length > 0 || entries.some(isExact)) return [];
  const fix = `write \`${name}==<version>\`; \`pip freeze\` shows the one in use`;
  return [{ code: "unpinned", file, line, name, range: range ?? undefined, fix }];
}

/** The facts that `check` reports about a project. */
export function collectFindings({ members, units }: Layout, resolved: readonly Resolved[]): Fact[] {
  const overrides = readOverrides(members[0].pyproject);
  const exempt = new Set([...overrides, ...members].map(({ name }) => name));
  return [
    ...units.flatMap((unit) => outOfStep(unit, members, exempt)),
    ...units.flatMap(({ manifest: file, missingLock: command, declared }): Fact[] =>
      command && declared.length > 0 ? [{ code: "no-lock", file, command }] : []
    ),
    ...resolved.flatMap(movingBranch),
    ...resolved.flatMap(unpinned),
    ...overrides,
  ];
}
