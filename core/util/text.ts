// deno-lint-ignore no-control-regex
const CONTROL = /[\u0000-\u001f\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;
const CONTROL_BEYOND_JSON = /[\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

/** Removes the credentials from every URL in the text. An ssh user name without a password is kept. */
export function redact(text: string): string {
  return text
    .replace(
      /([a-z][a-z0-9+.-]{0,30}:\/\/)([^\s/?#]{1,4096})@/gi,
      (whole, scheme: string, user: string) => /ssh/i.test(scheme) && !user.includes(":") ? whole : scheme,
    )
    .replace(/([?&][\w-]{0,40}(?:token|key|secret|password|signature)=)[^\s&#"']+/gi, "$1***");
}

/** One line that is safe to print in a terminal: control characters are escaped and credentials are removed. */
export function printable(text: string): string {
  return escapeControls(redact(text));
}

/** Escapes each control character as `\uXXXX`, except those in `keep`. */
export function escapeControls(text: string, keep = ""): string {
  return text.replace(CONTROL, (c) => keep.includes(c) ? c : unicodeEscape(c));
}

/** Indented JSON in which the control characters that JSON allows are escaped too. */
export function printableJson(value: unknown): string {
  return JSON.stringify(value, null, 2).replace(CONTROL_BEYOND_JSON, unicodeEscape);
}

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Whether the text matches a pattern in which `*` is any run of characters and `?` any one. */
export function matchesWildcard(pattern: string, text: string): boolean {
  let p = 0, t = 0, star = -1, resume = 0;
  while (t < text.length) {
    if (pattern[p] === "*") [star, resume] = [p++, t];
    else if (pattern[p] === "?" || pattern[p] === text[t]) [p, t] = [p + 1, t + 1];
    else if (star >= 0) [p, t] = [star + 1, ++resume];
    else return false;
  }
  while (pattern[p] === "*") p++;
  return p === pattern.length;
}

/** `1 file`, `2 files`. */
export function count(n: number, one: string, many = `${one}s`): string {
  return `${n} ${n === 1 ? one : many}`;
}

/** Compares by UTF-16 code unit, which gives the same order in every locale. */
export function byText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** A short, stable digest for file names. It is not for security. */
export function shortHash(text: string): string {
  let low = 0x811c9dc5, high = 0x9e3779b9;
  for (let i = 0; i < text.length; i++) {
    low = Math.imul(low ^ text.charCodeAt(i), 0x01000193);
    high = Math.imul(high ^ text.charCodeAt(i), 0x5bd1e995) ^ (high >>> 15);
  }
  return [low, high].map((half) => (half >>> 0).toString(16).padStart(8, "0")).join("");
}
