import { createContext, Script } from "node:vm";
import { asStudyError, UsageError } from "../../util/errors.ts";

export interface Pattern {
  /** A JavaScript regular expression, unless `literal` is set. */
  readonly pattern: string;
  readonly literal?: boolean;
  readonly ignoreCase?: boolean;
}

/** Where a line matches. Both count from 0. */
interface Hit {
  readonly index: number;
  readonly column: number;
}

/** The time that a pattern gets for one file. The largest takes a sound pattern a fraction of it. */
const FILE_MS = 2000;

/** Gives a function that finds up to `most` matching lines, from the line at `start` on. */
export function lineMatcher(
  { pattern, literal, ignoreCase }: Pattern,
): (lines: readonly string[], start: number, most: number) => Hit[] {
  const expression = compile(literal ? pattern.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&") : pattern, ignoreCase);
  // Only a script's time limit can stop an expression that backtracks without end.
  const [script, context] = [new Script("work()"), createContext({})];
  return (lines, start, most) => {
    const hits: Hit[] = [];
    context.work = (): void => {
      for (let index = start; index < lines.length && hits.length < most; index++) {
        const column = lines[index].search(expression);
        if (column >= 0) hits.push({ index, column });
      }
    };
    try {
      script.runInContext(context, { timeout: FILE_MS });
    } catch (cause) {
      throw new UsageError("the pattern is too slow, so the search was stopped", {
        hint: "leave out nested or leading repeats such as `(a+)+` and `.*`, or search for literal text",
        cause,
      });
    }
    return hits;
  };
}

function compile(source: string, ignoreCase = false): RegExp {
  try {
    return new RegExp(source, ignoreCase ? "i" : "");
  } catch (cause) {
    throw new UsageError(`the pattern is no regular expression: ${asStudyError(cause).message.split(": ").at(-1)}`, {
      hint: "mend it, or search for it as literal text",
    });
  }
}
