import { count } from "./text.ts";

/** Few enough that a reason fits on one line. */
const EXAMPLES_SHOWN = 3;

/** One phrase such as `2 untracked files (a.md, b.md)`, or none if there are no names. */
export function countWithExamples(names: readonly string[], one: string, many?: string): string[] {
  const shown = [...names.slice(0, EXAMPLES_SHOWN), ...names.length > EXAMPLES_SHOWN ? ["…"] : []].join(", ");
  return names.length ? [`${count(names.length, one, many)} (${shown})`] : [];
}
