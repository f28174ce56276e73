import { join, posix } from "node:path";
import type { Finding } from "../../../api/mod.ts";
import type { Session } from "../../../context/session.ts";
import { slashed } from "../../../io/files/paths.ts";
import { nulRows } from "../../../io/git/git.ts";
import type { ScannedPart } from "../../../pipeline/scan/rows.ts";
import { Semaphore } from "../../../util/concurrency.ts";
import { asStudyError } from "../../../util/errors.ts";
import { matchesWildcard } from "../../../util/text.ts";
import { shellWord } from "./shell.ts";

/** The locks that git ignores and does not track. Where git cannot tell, that is a finding too. */
export async function ignoredLocks(session: Session, top: string, parts: readonly ScannedPart[]): Promise<Finding[]> {
  const turns = new Semaphore(session.jobs);
  const locks = new Map(parts.flatMap(({ ecosystem, locks = [] }) => locks.map(({ file }) => [file, ecosystem])));
  const found = await Promise.all([...locks].map(([file, ecosystem]) =>
    turns.run(async (): Promise<Finding[]> => {
      try {
        const rule = await ruleAgainst(session, join(top, posix.dirname(file)), posix.basename(file), ecosystem);
        if (rule === undefined) return [];
        const fix = `git add --force -- ${shellWord(file)}`;
        return [{ code: "ignored-lock", file, message: `git ignores it, by ${rule}, so no clone has it`, fix }];
      } catch (thrown) {
        session.signal.throwIfAborted();
        const { message, hint } = asStudyError(thrown);
        return [{ code: "unresolved", file, message: `cannot tell whether git ignores it: ${message}`, fix: hint }];
      }
    })
  ));
  return found.flat();
}

/** Git runs in the lock's own folder, which may be a submodule's. */
async function ruleAgainst(session: Session, cwd: string, lock: string, id: string): Promise<string | undefined> {
  const names = (await session.host.disk.list(slashed(cwd))).map(({ name }) => name);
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
  // A project that is ignored as a whole merely lies inside someone else's checkout.
  return manifests.length && manifests.every((name) => rules.has(name)) ? undefined : rules.get(lock);
}
