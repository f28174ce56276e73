const ESCAPES = new Map([...'\x07\b\t\n\v\f\r"\\'].map((c, index) => [c.charCodeAt(0), `\\${'abtnvfr"\\'[index]}`]));

/** The text as git writes a path: as it is if it is plain ASCII, else in double quotes with C's escapes. */
export function gitQuoted(text: string): string {
  if (!/[^ -~]|["\\]/.test(text)) return text;
  const spell = (byte: number): string =>
    ESCAPES.get(byte) ??
      (byte < 32 || byte > 126 ? `\\${byte.toString(8).padStart(3, "0")}` : String.fromCharCode(byte));
  return `"${Array.from(new TextEncoder().encode(text), spell).join("")}"`;
}
