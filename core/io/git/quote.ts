const ESCAPES = new Map([...'\x07\b\t\n\v\f\r"\\'].map((c, index) => [c.charCodeAt(0), `\\${'abtnvfr"\\'[index]}`]));

/** Quotes text as git quotes a path: plain ASCII is unchanged, and anything else gets double quotes and C escapes. */
export function gitQuoted(text: string): string {
  if (!/[^ -~]|["\\]/.test(text)) return text;
  const escape = (byte: number): string =>
    ESCAPES.get(byte) ??
      (byte < 32 || byte > 126 ? `\\${byte.toString(8).padStart(3, "0")}` : String.fromCharCode(byte));
  return `"${Array.from(new TextEncoder().encode(text), escape).join("")}"`;
}
