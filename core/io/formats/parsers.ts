import type { Data, Parsers, VersionScheme } from "../../api/mod.ts";
import { LIMITS, nestedTooDeeply, StudyError } from "../../util/mod.ts";
import { decode, lineFinder } from "./decode.ts";

export const parsers: Parsers = {
  decode,
  json: async (text) => asData(await parseJson(text)),
  toml: async (text) => asData((await import("./toml.ts")).parseToml(text)),
  yaml: async (text) => (await import("./yaml.ts")).parseYaml(text).map(asData),
  xml: async (text) => (await import("./xml.ts")).parseXml(text),
};

/** Loads semantic versions with npm's range syntax. */
export async function loadSemver(): Promise<VersionScheme> {
  return (await import("./semver.ts")).semverScheme;
}

async function parseJson(text: string): Promise<unknown> {
  checkNesting(text);
  try {
    return JSON.parse(text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  // This parser is slower, but it accepts comments and trailing commas, and finds an error's line.
  const { parse, printParseErrorCode } = await import("jsonc-parser");
  if (!text.trim()) throw new StudyError("not valid JSON: it is empty", { line: 1 });
  const errors: import("jsonc-parser").ParseError[] = [];
  const value: unknown = parse(text, errors, { allowTrailingComma: true });
  if (!errors.length) return value;
  const cause = printParseErrorCode(errors[0].error).replace(/\B[A-Z]/g, " $&").toLowerCase();
  throw new StudyError(`not valid JSON: ${cause}`, { line: lineFinder(text)(errors[0].offset) });
}

/** Counts `[`, `{`, `]` and `}` outside strings. It compares character codes, since a lockfile can be very large. */
export function checkNesting(text: string): void {
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x22) at = endOfString(text, at);
    else if (code === 0x5d || code === 0x7d) depth = Math.max(0, depth - 1);
    else if ((code === 0x5b || code === 0x7b) && ++depth > LIMITS.nesting) throw nestedTooDeeply();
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

class ParsedValue implements Data {
  constructor(readonly raw: unknown) {}

  get exists(): boolean {
    return this.raw !== undefined && this.raw !== null;
  }

  get isTable(): boolean {
    return typeof this.raw === "object" && this.raw !== null && !Array.isArray(this.raw) && !(this.raw instanceof Date);
  }

  at(...path: readonly (string | number)[]): Data {
    let value = this.raw;
    for (const key of path) {
      if (typeof value !== "object" || value === null || !Object.hasOwn(value, key)) return NOTHING;
      value = (value as Record<string | number, unknown>)[key];
    }
    return new ParsedValue(value);
  }

  string(): string | undefined {
    return typeof this.raw === "string" ? this.raw : undefined;
  }

  text(): string | undefined {
    return typeof this.raw === "number" ? String(this.raw) : this.string()?.trim() || undefined;
  }

  number(): number | undefined {
    const value = Number(this.text());
    return Number.isNaN(value) ? undefined : value;
  }

  boolean(): boolean | undefined {
    if (this.raw === true || this.raw === "true") return true;
    return this.raw === false || this.raw === "false" ? false : undefined;
  }

  items(): Data[] {
    return Array.isArray(this.raw) ? this.raw.map(asData) : [];
  }

  strings(): string[] {
    const values: unknown[] = Array.isArray(this.raw) ? this.raw : [this.raw];
    return values.filter((value) => typeof value === "string");
  }

  entries(): [string, Data][] {
    if (!this.isTable) return [];
    const table = this.raw as Record<string, unknown>;
    return Object.keys(table).map((key) => [key, new ParsedValue(table[key])]);
  }
}

const NOTHING = new ParsedValue(undefined);

export function asData(value: unknown): Data {
  return new ParsedValue(value);
}
