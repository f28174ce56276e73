import type { Data, Finding } from "../../plugin.ts";
import type { Lock } from "./locks/entry.ts";
import type { Member } from "./manifest.ts";
import type { Declared } from "./manifests/declared.ts";
import { isDynamic } from "./manifests/pyproject.ts";
import { normalizeName } from "./names.ts";
import { parseRequirement } from "./requirement.ts";
import { isExact, type Resolved } from "./resolve.ts";
import type { Layout, Unit } from "./units.ts";
import { excludes, sameRange } from "./versions.ts";

/** A package whose declared range is set aside, with the setting and its tool's command. */
interface Override {
  readonly name: string;
  readonly what: "left out" | "overridden";
  readonly setting: string;
  readonly command: string;
}

function readOverrides(pyproject: Data | undefined): Override[] {
  if (!pyproject) return [];
  const listed = (command: string, ...path: string[]): Override[] => {
    const value = pyproject.at("tool", ...path);
    const texts = [...value.strings(), ...value.entries().map(([name]) => name)];
    const what = /exclude/.test(path.join()) ? "left out" : "overridden";
    const setting = ["tool", ...path].join(".");
    return texts.map((text) => ({ name: parseRequirement(text)?.name ?? normalizeName(text), what, setting, command }));
  };
  return [
    ...listed("uv lock", "uv", "override-dependencies"),
    ...listed("uv lock", "uv", "exclude-dependencies"),
    ...listed("pdm lock", "pdm", "resolution", "overrides"),
    ...listed("pdm lock", "pdm", "resolution", "excludes"),
  ];
}

function disagreement({ name, range, conditional, place, manifest }: Declared, lock: Lock): string | undefined {
  const entries = lock.byName.get(name);
  // A marker may rule a requirement out of every environment that was locked.
  if (!entries) return conditional ? undefined : `${name} is in ${manifest} but not locked`;
  if (place?.kind === "git" && !conditional && entries.every((entry) => entry.place?.kind !== "git")) {
    return `${name} comes from git in ${manifest} but not in the lock`;
  }
  const isOut = !conditional && entries.every(({ version }) => excludes(range, version));
  return isOut ? `${name} is locked at ${entries[0].version}, but ${manifest} asks for ${range}` : undefined;
}

/** Requirements that came or went since the lock recorded what a member asked for. */
function changesSinceLock({ name, pyproject, declared }: Member, lock: Lock): string[] {
  const asked = lock.memberRequirements?.get(name ?? "");
  if (!asked || !pyproject?.at("project").exists) return [];
  if (isDynamic(pyproject, "dependencies") || isDynamic(pyproject, "optional-dependencies")) return [];
  const before = Map.groupBy(asked, (need) => need.name);
  if (declared.some((each) => !each.name)) return [];
  const now = Map.groupBy(declared.filter((each) => lock.covers(each)), (each) => each.name);
  return [...new Set([...before.keys(), ...now.keys()])].filter((each) => each !== name).flatMap((each) => {
    const [was, is] = [before.get(each), now.get(each)];
    if (!is) return [`${each} is locked, but ${name} no longer asks for it`];
    const [{ range, manifest, conditional, place }] = is;
    // What the lock lacks or cannot meet is reported as a disagreement.
    if (conditional || !lock.byName.has(each) || disagreement(is[0], lock)) return [];
    if (!was) return [`${each} was added to ${manifest} after the lock was written`];
    const isComparable = was.length === 1 && is.length === 1 && !place;
    return isComparable && !sameRange(was[0].range ?? "", range ?? "")
      ? [`the range of ${each} has changed in ${manifest}`]
      : [];
  });
}

function outOfStep(unit: Unit, members: readonly Member[], exempt: ReadonlySet<string | undefined>): Finding[] {
  return unit.locks.filter((lock) => !lock.newerFormat).flatMap((lock): Finding[] => {
    const isElsewhere = ({ name }: Declared): boolean =>
      !lock.byName.has(name) && unit.locks.some((other) => other.byName.has(name));
    const judged = unit.declared.filter((each) =>
      each.place?.kind !== "local" && !exempt.has(each.name) && lock.covers(each) && !isElsewhere(each)
    );
    const reasons = new Set([
      ...judged.flatMap((each) => disagreement(each, lock) ?? []),
      ...members.flatMap((member) => changesSinceLock(member, lock)),
    ]);
    if (reasons.size === 0) return [];
    const more = reasons.size > 3 ? `; and ${reasons.size - 3} more` : "";
    const message = `is out of step: ${[...reasons].slice(0, 3).join("; ")}${more}`;
    return [{ code: "out-of-step", file: lock.file, message, fix: lock.command }];
  });
}

function movingBranch({ declared, unit }: Resolved): Finding[] {
  const { name, place, follows, manifest: file, line } = declared;
  if (place?.kind !== "git" || place.commit || follows === "tag") return [];
  // pip's syntax does not tell a tag from a branch, so a name that ends in a version is taken for a tag.
  if (!follows && /\d\.\d+([.-]?[a-z]+\d+)?$|^v?\d+$/i.test(place.ref ?? "")) return [];
  const message = `${name} follows ${place.ref ? `the branch ${place.ref}` : "the default branch"} of its repository`;
  const relock = unit.locks[0] ? `, then run \`${unit.locks[0].command}\`` : "";
  return [{ code: "moving-branch", file, line, message, fix: `name a tag or a commit${relock}` }];
}

function unpinned({ declared, unit, entries }: Resolved): Finding[] {
  const { name, range, manifest: file, line } = declared;
  if (!/\.(txt|pip)$/.test(file) || unit.locks.length > 0 || entries.some(isExact)) return [];
  const message = `${name} is not pinned${range ? `: ${range}` : ""}`;
  return [{
    code: "unpinned",
    file,
    line,
    message,
    fix: `write \`${name}==<version>\`; \`pip freeze\` shows the one in use`,
  }];
}

/** What `check` should know of a project. */
export function collectFindings({ members, units }: Layout, resolved: readonly Resolved[]): Finding[] {
  const overrides = readOverrides(members[0].pyproject);
  const exempt = new Set([...overrides, ...members].map(({ name }) => name));
  return [
    ...units.flatMap((unit) => outOfStep(unit, members, exempt)),
    ...units.flatMap(({ manifest: file, missingLock: fix, declared }): Finding[] =>
      fix && declared.length > 0
        ? [{ code: "no-lock", file, message: "has no lockfile, so its versions are not settled", fix }]
        : []
    ),
    ...resolved.flatMap(movingBranch),
    ...resolved.flatMap(unpinned),
    ...overrides.map(({ name, what, setting, command }): Finding => ({
      code: "override",
      file: "pyproject.toml",
      message: `${name} is ${what} by ${setting}`,
      fix: `remove it there when it is no longer needed, then run \`${command}\``,
    })),
  ];
}
