import type { Category, Checksum, Ecosystem, Source } from "../api/mod.ts";
import { lazy } from "../concurrency.ts";
import { StudyError, UsageError } from "../errors.ts";
import { isUnread } from "../scan/findings.ts";
import { CATEGORIES, type Row } from "../scan/rows.ts";
import type { Snapshot } from "../scan/snapshot.ts";
import type { Session } from "../session.ts";
import { nearNames } from "../suggest.ts";
import { matchesWildcard } from "../text.ts";
import { formatSpec, parseSpec, type Spec, splitSpec } from "./spec.ts";

/** A package that was asked for. */
export interface Wanted {
  readonly ecosystem: string;
  readonly name: string;
  /** The version that a lock, a pin or the user settles, else `null`. */
  readonly version: string | null;
  /** What the user typed after `@`, which may be a version, a range or a label. */
  readonly typed?: string;
  /** The project's range. */
  readonly constraint?: string | null;
  readonly installed?: string;
  readonly source?: Source;
  readonly checksums?: readonly Checksum[];
  /** The folder whose settings apply. */
  readonly folder?: string;
  /** The project that depends on this version. */
  readonly project?: string;
}

/** Reads the project, with or without its indirect dependencies. */
export type ReadProject = (transitive: boolean) => Promise<Snapshot>;

/** A name that the project does not have. */
export class UnknownName extends UsageError {
  constructor(readonly word: string, hint: string) {
    super(`this project has no dependency named \`${word}\``, { hint });
  }
}

/** The packages that each filter stands for, in the filters' order. */
export async function select(
  session: Session,
  filters: readonly string[],
  read: ReadProject,
  { transitive = false } = {},
): Promise<Wanted[][]> {
  const [near, all] = [lazy(() => read(transitive)), lazy(() => read(true))];
  const chosen: Wanted[][] = [];
  for (const filter of filters) {
    const spec = await parseSpec(filter, session.plugins.ecosystems);
    const project = await near();
    if (isGroupFilter(filter)) {
      if (project.folder === undefined) throw noProject(session);
      const rows = await filterRows(session, project.rows, [filter]);
      if (!rows.length && /[*?]/.test(spec.name)) {
        throw new UsageError(`no dependency matches \`${filter}\``, { hint: "`study-deps scan` lists them" });
      }
      chosen.push(rows.map((row) => wantedFrom(row, project)));
      continue;
    }
    let source = project, rows = rowsNamed(session, project.rows, spec);
    // A package that only the lock has is still one that the project runs.
    if (!rows.length && !(spec.ecosystem && spec.version) && project.folder !== undefined) {
      rows = rowsNamed(session, (source = await all()).rows, spec);
    }
    chosen.push(
      rows.length && !spec.version
        ? rows.map((row) => wantedFrom(row, source))
        : [fromSpec(session, spec, rows, source)],
    );
  }
  return chosen;
}

/** The rows that any of the filters takes. */
export async function filterRows(session: Session, rows: readonly Row[], filters: readonly string[]): Promise<Row[]> {
  const taken = new Set<Row>();
  for (const filter of filters) {
    const spec = await parseSpec(filter, session.plugins.ecosystems);
    const matching = filter === "all"
      ? rows
      : isCategory(filter)
      ? rows.filter((row) => row.categories.includes(filter))
      : rowsNamed(session, rows, spec).filter((row) =>
        !spec.version || matchesWildcard(spec.version, row.version ?? "")
      );
    for (const row of matching) taken.add(row);
  }
  return rows.filter((row) => taken.has(row));
}

/** Whether a spec's name, which may be a glob, is this package's, in any letter case and any spelling. */
export function namesPackage(session: Session, spec: Spec, pkg: { ecosystem: string; name: string }): boolean {
  if (spec.ecosystem && spec.ecosystem !== pkg.ecosystem) return false;
  const spelled = session.plugins.ecosystems.get(pkg.ecosystem)?.normalizeName?.(spec.name) ?? spec.name;
  const name = pkg.name.toLowerCase();
  return matchesWildcard(spelled.toLowerCase(), name) || matchesWildcard(spec.name.toLowerCase(), name);
}

export function wantedFrom(row: Row, project: Pick<Snapshot, "folder">): Wanted {
  const { ecosystem, name, version, constraint, installed, source, checksums, folder } = row;
  return { ecosystem, name, version, constraint, installed, source, checksums, folder, project: project.folder };
}

export function noProject(session: Session): UsageError {
  return new UsageError(`no project found in ${session.cwd} or above it`, {
    hint:
      "run this inside a project, point at one with `-C <dir>`, or name a release, as in `study-deps <name>@<version>`",
  });
}

/** The error for a bare name that the project lacks. */
export function unknownName(session: Session, word: string, project: Omit<Snapshot, "stamps">): StudyError {
  const unread = project.findings.find(isUnread);
  if (unread) {
    return new StudyError(`\`${word}\` was not found, but ${unread.file} could not be read`, { hint: unread.fix });
  }
  const prefix = /^([\w-]+):(.+)/.exec(word);
  const ids = [...session.plugins.ecosystems.keys()];
  const near = nearNames(word, ["all", ...CATEGORIES, ...project.rows.map((row) => row.name)]);
  const guess = near.length ? `did you mean ${near.map((name) => `\`${name}\``).join(" or ")}? ` : "";
  const spec = formatSpec({ ecosystem: project.ecosystems[0]?.id, name: word });
  const prefixes = prefix && !near.length ? ` The ecosystems are ${ids.join(", ")}.` : "";
  return new UnknownName(word, `${guess}To study it all the same, use a spec such as \`${spec}\`.${prefixes}`);
}

function isCategory(filter: string): filter is Category {
  return CATEGORIES.some((category) => category === filter);
}

/** Whether a filter stands for any number of packages, as opposed to naming one. */
export function isGroupFilter(filter: string): boolean {
  return filter === "all" || isCategory(filter) ||
    !/^pkg:/i.test(filter) && /[*?]/.test(splitSpec(filter, (id) => !/[*?]/.test(id)).name);
}

function rowsNamed(session: Session, rows: readonly Row[], spec: Spec): Row[] {
  const named = rows.filter((row) => namesPackage(session, spec, row));
  if (named.length) return named;
  return rows.filter(({ ecosystem, aliases }) =>
    aliases.some((name) => namesPackage(session, spec, { ecosystem, name }))
  );
}

/** A release that the user spelled out. What the project knows of the package still says where it comes from. */
function fromSpec(session: Session, spec: Spec, rows: readonly Row[], project: Snapshot): Wanted {
  const known = rows.find((row) => row.version === spec.version) ?? rows[0];
  const ecosystem = session.ecosystem(
    spec.ecosystem ?? known?.ecosystem ?? impliedEcosystem(session, spec, project).id,
  );
  const version = spec.version && (ecosystem.normalizeVersion?.(spec.version) ?? spec.version);
  const locked = rows.find((row) => row.ecosystem === ecosystem.id && row.version === version);
  if (locked) return wantedFrom(locked, project);
  const name = known?.name ?? ecosystem.normalizeName?.(spec.name) ?? spec.name;
  const problem = ecosystem.nameProblem?.(name);
  if (problem) {
    throw new UsageError(`\`${name}\` is no ${ecosystem.id} package's name: ${problem}`, {
      hint: `write a spec as <ecosystem>:<name>[@<version>]; the ecosystems are ${
        [...session.plugins.ecosystems.keys()].join(", ")
      }`,
    });
  }
  const folder = known?.folder ?? project.ecosystems.find(({ id }) => id === ecosystem.id)?.folder;
  const source = known?.source?.kind === "registry" ? known.source : undefined;
  return { ecosystem: ecosystem.id, name, version: null, typed: version, source, folder };
}

function impliedEcosystem(session: Session, spec: Spec, project: Snapshot): Ecosystem {
  const present = project.ecosystems.map(({ id }) => session.ecosystem(id));
  if (present.length && !spec.version) throw unknownName(session, spec.name, project);
  const choices = present.length ? present : [...session.plugins.ecosystems.values()];
  const implied = choices.length === 1 ? choices[0] : choices.find((ecosystem) => ecosystem.isDefault);
  if (implied) return implied;
  throw new UsageError(`\`${formatSpec(spec)}\` could be of several ecosystems`, {
    hint: `say which: ${choices.map(({ id }) => `\`${formatSpec({ ...spec, ecosystem: id })}\``).join(" or ")}`,
  });
}
