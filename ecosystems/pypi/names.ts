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

/** A local label made only of words and numbers for hardware and toolchains, such as `+cpu` or `+cu121torch2.3`. */
const BUILD_LABEL =
  /\+(?:cpu|[gxn]pu|cu(?:da|dnn)?|rocm|torch|pt|mkl)(?:[\d._-]|[cgxn]pu|cu(?:da|dnn)?|rocm|torch|cxx|abi|true|false|pypi|with){0,40}$/i;

/** A version without a label for hardware, which marks a build of the same source. Any other label may mean patches. */
export function withoutBuildLabel(version: string): string {
  return version.replace(BUILD_LABEL, "");
}
