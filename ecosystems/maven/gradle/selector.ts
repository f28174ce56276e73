/** What a declaration's version asks for. */
export interface Selector {
  /** The one version that it names or prefers. */
  readonly pin?: string;
  /** The version or range. */
  readonly constraint: string;
  readonly isStrict: boolean;
}

/** A rich version in Gradle's own shorthand, `strictly!!prefer`. */
export function richVersion(part: (name: string) => string | undefined): string | undefined {
  const [strictly, required, preferred] = [part("strictly"), part("require"), part("prefer")];
  const range = strictly ?? required;
  if (range === undefined) return preferred;
  return strictly !== undefined || (preferred && isDynamic(range)) ? `${range}!!${preferred ?? ""}` : range;
}

export function parseSelector(text: string): Selector {
  const [wanted, preferred] = text.split("!!").map((part) => part.trim());
  const exact = /^\[([^,]+)\]$/.exec(wanted)?.[1];
  const pin = exact ?? [wanted, preferred].find((part) => part && !isDynamic(part));
  return { pin, constraint: wanted, isStrict: preferred !== undefined };
}

function isDynamic(version: string): boolean {
  return /^[[\](]|\+$|^latest\./.test(version);
}
