/** A name as PEP 503 normalises it. */
export function normalizeName(name: string): string {
  return name.trim().toLowerCase().replace(/[-_.]+/g, "-");
}

export function isName(text: string): boolean {
  return /^[a-z0-9][\w.-]*$/i.test(text) && /[a-z0-9]$/i.test(text);
}

/** A typed version less the `v` and the capitals that no index keeps. */
export function normalizeVersion(version: string): string {
  return version.trim().toLowerCase().replace(/^v(?=\d)/, "");
}
