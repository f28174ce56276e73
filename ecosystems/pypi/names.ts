/** A name as PEP 503 normalises it. */
export function normalizeName(name: string): string {
  return name.trim().toLowerCase().replace(/[-_.]+/g, "-");
}

export function isName(text: string): boolean {
  return /^[a-z0-9][\w.-]*$/i.test(text) && /[a-z0-9]$/i.test(text);
}

/** Why the text cannot be a Python package's name, if it cannot. */
export function nameProblem(name: string): string | undefined {
  return isName(name) ? undefined : "a Python package's name is letters and digits, with `-`, `_` or `.` between them";
}

/** A version as an index spells it: in lower case, without a leading `v`. */
export function normalizeVersion(version: string): string {
  return version.trim().toLowerCase().replace(/^v(?=\d)/, "");
}
