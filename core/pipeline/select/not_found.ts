import type { Session } from "../../context/mod.ts";
import { formatSpec, splitSpec } from "../../model/mod.ts";
import { nearNames, StudyError, UsageError } from "../../util/mod.ts";
import { isUnread } from "../scan/findings.ts";
import { CATEGORIES } from "../scan/rows.ts";
import type { Snapshot } from "../scan/snapshot.ts";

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
export function unknownName(session: Session, word: string, project: Omit<Snapshot, "fingerprints">): StudyError {
  const unread = project.findings.find(isUnread);
  if (unread) {
    return new StudyError(`\`${word}\` was not found, but ${unread.file} could not be read`, { hint: unread.fix });
  }
  const near = nearNames(word, ["all", ...CATEGORIES, ...project.rows.map((row) => row.name)]);
  const advice = adviceFor(session, word, project.ecosystems[0]?.id);
  if (!near.length) return new UnknownName(word, advice);
  return new UnknownName(word, `did you mean ${near.map((name) => `\`${name}\``).join(" or ")}? If not, ${advice}`);
}

/** What to type instead, if the word is a URL, a path or a package outside the project. `id` is the project's ecosystem. */
function adviceFor({ plugins: { ecosystems } }: Session, word: string, id = ""): string {
  if (/^(?:[a-z+]+:\/\/|git@)/i.test(word)) {
    return `name the package too: \`study-deps <name>@<version> --repo ${word}\``;
  }
  if (/^[./~]/.test(word)) return `to read the project in that folder, use \`-C ${word}\``;
  const { ecosystem = id, name, version } = splitSpec(word, (prefix) => ecosystems.has(prefix));
  if (ecosystems.get(ecosystem)?.nameProblem?.(name)) {
    return `write a spec as <ecosystem>:<name>[@<version>]; the ecosystems are ${[...ecosystems.keys()].join(", ")}`;
  }
  return `use a spec such as \`${formatSpec({ ecosystem, name, version })}\` to study it anyway`;
}
