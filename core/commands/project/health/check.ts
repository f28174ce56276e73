import type { FindingCode } from "../../../api/mod.ts";
import type { Session } from "../../../context/session.ts";
import { UsageError } from "../../../util/errors.ts";
import { byText } from "../../../util/text.ts";
import { scanWithGraph } from "../graph/project.ts";
import { ignoredLocks } from "./ignored_locks.ts";
import { SEVERITIES } from "./severities.ts";

/** Something wrong or worth knowing in a project's files. */
export interface CheckFinding {
  /** An error fails the check; a note does not. */
  readonly severity: "error" | "note";
  /** Its kind. */
  readonly code: FindingCode;
  /** The file, relative to the project. */
  readonly file: string;
  /** The line, from 1, if there is one to point at. */
  readonly line: number | null;
  /** What is the matter. */
  readonly message: string;
  /** The package manager's own command that mends it, or else what to do. */
  readonly fix: string | null;
}

/** The state of a project's manifests and locks. */
export interface CheckReport {
  /** The project's top folder. */
  readonly project: string;
  /** Errors, then notes, each by file and line. */
  readonly findings: readonly CheckFinding[];
  /** How many findings are errors. */
  readonly errors: number;
  /** How many findings are notes. */
  readonly notes: number;
}

/** A project's own view of what should fail. */
export interface CheckOptions {
  /** Codes to count as notes. */
  readonly allow?: readonly string[];
  /** Codes to count as errors. */
  readonly deny?: readonly string[];
}

/** Examines the project's manifests and locks. It makes no request and writes nothing. */
export async function checkProject(session: Session, options: CheckOptions = {}): Promise<CheckReport> {
  const severities = severitiesWith(options);
  const { folder, parts, findings: reported } = await scanWithGraph(session);
  const findings = [...reported, ...await ignoredLocks(session, folder, parts)]
    .map(({ code, file, line, message, fix }): CheckFinding => (
      { severity: severities.get(code) ?? "note", code, file, line: line ?? null, message, fix: fix ?? null }
    ))
    .sort((a, b) => byText(a.severity, b.severity) || byText(a.file, b.file) || (a.line ?? 0) - (b.line ?? 0));
  const errors = findings.filter(({ severity }) => severity === "error").length;
  return { project: folder, findings, errors, notes: findings.length - errors };
}

function severitiesWith({ allow = [], deny = [] }: CheckOptions): Map<string, CheckFinding["severity"]> {
  const severities = new Map(Object.entries(SEVERITIES));
  for (const code of [...allow, ...deny]) {
    if (!severities.has(code)) {
      throw new UsageError(`there is no finding called \`${code}\``, {
        hint: `the codes are ${[...severities.keys()].join(", ")}`,
      });
    }
    if (allow.includes(code) && deny.includes(code)) {
      throw new UsageError(`\`${code}\` is both allowed and denied`, { hint: "leave out one of them" });
    }
    severities.set(code, allow.includes(code) ? "note" : "error");
  }
  return severities;
}
