import { join, posix } from "node:path";
import type { Finding, FindingCode } from "../../../api/mod.ts";
import type { Session } from "../../../context/mod.ts";
import { nulRows } from "../../../io/mod.ts";
import { shellQuote } from "../../../kit/mod.ts";
import { SEVERITIES } from "../../../model/mod.ts";
import type { ScannedPart } from "../../../pipeline/mod.ts";
import { asStudyError, byText, matchesWildcard, Semaphore, UsageError } from "../../../util/mod.ts";
import { scanWithGraph } from "../graph/project.ts";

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
  /** What is wrong. */
  readonly message: string;
  /** The package manager's own command that fixes it, or else what to do. */
  readonly fix: string | null;
}

/** The state of a project's manifests and lockfiles. */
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

/** Overrides for which findings fail the check. */
export interface CheckOptions {
  /** Codes to count as notes. */
  readonly allow?: readonly string[];
  /** Codes to count as errors. */
  readonly deny?: readonly string[];
}

/** Examines the project's manifests and lockfiles. It makes no request and writes nothing. */
export async function checkProject(session: Session, options: CheckOptions = {}): Promise<CheckReport> {
  const severities = severitiesWith(options);
  const { folder, parts, findings: reported } = await scanWithGraph(session);
  const findings = [...reported, ...await findIgnoredLockfiles(session, folder, parts)]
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

/** Finds the lockfiles that git ignores and does not track. If git fails, that is reported as a finding too. */
async function findIgnoredLockfiles(session: Session, top: string, parts: readonly ScannedPart[]): Promise<Finding[]> {
  const slots = new Semaphore(session.jobs);
  const locks = new Map(parts.flatMap(({ ecosystem, locks = [] }) => locks.map(({ file }) => [file, ecosystem])));
  const found = await Promise.all([...locks].map(([file, ecosystem]) =>
    slots.run(async (): Promise<Finding[]> => {
      try {
        const rule = await findIgnoreRule(session, join(top, posix.dirname(file)), posix.basename(file), ecosystem);
        if (rule === undefined) return [];
        const message = `git ignores it, by ${rule}, so a fresh clone will not have it`;
        return [{ code: "ignored-lock", file, message, fix: `git add --force -- ${shellQuote(file)}` }];
      } catch (thrown) {
        session.signal.throwIfAborted();
        const { message, hint } = asStudyError(thrown);
        return [{ code: "unresolved", file, message: `cannot tell whether git ignores it: ${message}`, fix: hint }];
      }
    })
  ));
  return found.flat();
}

/** The rule by which git ignores a lockfile. Git runs in the lockfile's own folder, which may be in a submodule. */
async function findIgnoreRule(session: Session, cwd: string, lock: string, id: string): Promise<string | undefined> {
  const names = (await session.host.disk.list(cwd)).map(({ name }) => name);
  if (!names.includes(lock)) return undefined;
  const patterns = session.ecosystem(id).manifests;
  const manifests = names.filter((name) => name !== lock && patterns.some((each) => matchesWildcard(each, name)));
  const options = { cwd, input: [lock, ...manifests].map((name) => `./${name}\0`).join("") };
  const { code, stdout, stderr } = await session.git.attempt(["check-ignore", "--verbose", "-z", "--stdin"], options);
  if (code > 1 && /not a git repository|must be run in a work tree/.test(stderr)) return undefined;
  if (code > 1) throw session.git.failure("check-ignore", stderr, options);

  const rules = new Map<string, string>();
  for (const [source, line, pattern, path] of nulRows(new TextDecoder().decode(stdout), 4)) {
    if (!pattern.startsWith("!")) rules.set(posix.basename(path), `\`${pattern}\` in ${source}:${line}`);
  }
  // If the manifests are ignored too, the project just sits inside an unrelated checkout.
  return manifests.length && manifests.every((name) => rules.has(name)) ? undefined : rules.get(lock);
}
