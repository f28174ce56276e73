import { StudyError } from "../../util/errors.ts";
import { LIMITS, overLimit } from "../../util/limits.ts";
import { lineFinder } from "./decode.ts";

export async function parseJson(text: string): Promise<unknown> {
  checkNesting(text);
  try {
    return JSON.parse(text);
  } catch {
    return await parseWithComments(text);
  }
}

/** Slower, so it runs only on what the built-in parser refused; it also knows where the fault is. */
async function parseWithComments(text: string): Promise<unknown> {
  const { parse, printParseErrorCode } = await import("jsonc-parser");
  if (!text.trim()) throw new StudyError("not valid JSON: it is empty", { line: 1 });
  const errors: import("jsonc-parser").ParseError[] = [];
  const value: unknown = parse(text, errors, { allowTrailingComma: true });
  if (!errors.length) return value;
  const cause = printParseErrorCode(errors[0].error).replace(/\B[A-Z]/g, " $&").toLowerCase();
  throw new StudyError(`not valid JSON: ${cause}`, { line: lineFinder(text)(errors[0].offset) });
}

function checkNesting(text: string): void {
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x22) at = endOfString(text, at);
    else if (code === 0x5d || code === 0x7d) depth = Math.max(0, depth - 1);
    else if ((code === 0x5b || code === 0x7b) && ++depth > LIMITS.nesting) {
      throw overLimit("its nesting", LIMITS.nesting, "levels");
    }
  }
}

function endOfString(text: string, start: number): number {
  for (let at = start + 1; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x22 || code === 0x0a) return at;
    if (code === 0x5c) at++;
  }
  return text.length;
}
