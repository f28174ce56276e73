import type { Ecosystem } from "../../api/mod.ts";
import { StudyError } from "../../util/errors.ts";

/** A name and a version go into URLs and paths, and a lock is a stranger's text. */
export function checkRelease(ecosystem: Ecosystem, name: string, version: string): void {
  const problem = ecosystem.nameProblem?.(name) ??
    (/[\p{Cc}\s/\\]|^\.|^$/u.test(version) ? "that is no version" : undefined);
  if (problem) {
    throw new StudyError(`cannot look up \`${name}\` at \`${version}\`: ${problem}`, {
      hint: "check the file that names it",
    });
  }
}
