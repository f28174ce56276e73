import type { Data } from "../../api/mod.ts";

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
