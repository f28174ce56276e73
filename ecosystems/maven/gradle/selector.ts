import { mavenVersions, pinnedVersion } from "../versions.ts";

/** What a declaration's version asks for. */
interface Selector {
  /** The one version that it names or prefers. */
  readonly pin?: string;
  /** The version or range. */
  readonly constraint: string;
  readonly isStrict: boolean;
}

/** Writes a rich version in Gradle's shorthand, `strictly!!prefer`. `part` looks up one of its parts. */
export function richVersion(part: (name: string) => string | undefined): string | undefined {
  const [strictly, required, preferred] = [part("strictly"), part("require"), part("prefer")];
  const range = strictly ?? required;
  if (range === undefined) return preferred;
  const isRich = strictly !== undefined || (preferred && !mavenVersions.isExact(range));
  return isRich ? `${range}!!${preferred ?? ""}` : range;
}

export function parseSelector(text: string): Selector {
  const [wanted, preferred] = text.split("!!").map((part) => part.trim());
  const pin = pinnedVersion(wanted) ?? pinnedVersion(preferred ?? "");
  return { pin, constraint: wanted, isStrict: preferred !== undefined };
}
