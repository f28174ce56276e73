import { StudyError, UsageError } from "../errors.ts";
import { isUnread } from "../scan/findings.ts";
import { CATEGORIES } from "../scan/rows.ts";
import type { Snapshot } from "../scan/snapshot.ts";
import type { Session } from "../session.ts";
import { nearNames } from "../suggest.ts";
import { formatSpec } from "./spec.ts";

/** A name that the project does not have. */
export class UnknownName extends UsageError {
  constructor(readonly word: string, hint: string) {
    super(`this project has no dependency named \`${word}\``, { hint });
  }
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
