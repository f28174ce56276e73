/** A number, a word, or the start of a less significant part: a dash, or a change between digits and letters. */
export type Token = { readonly kind: "word" | "break" | "number"; readonly text: string };

const BREAK: Token = { kind: "break", text: "" };
const KINDS = ["word", "break", "number"];
/** The empty word is a final release. Unknown words come after all of these. */
const STAGES = ["alpha", "beta", "milestone", "rc", "snapshot", "", "sp"];
const SYNONYMS = new Map([["ga", ""], ["final", ""], ["release", ""], ["cr", "rc"]]);
const INITIALS = new Map([["a", "alpha"], ["b", "beta"], ["m", "milestone"]]);

/** A version's tokens, less the zeros and `final`s that end each part. */
export function tokensOf(version: string): Token[] {
  const pieces = version.toLowerCase().match(/\d+|[.-]|[^\d.-]+/g) ?? [];
  const tokens: Token[] = [];
  const isSeparator = (piece = "."): boolean => piece === "." || piece === "-";
  const isPartEmpty = (): boolean => !tokens.length || tokens.at(-1) === BREAK;
  const endPart = (): void => {
    while (!isPartEmpty() && !tokens.at(-1)?.text) tokens.pop();
    tokens.push(BREAK);
  };

  pieces.forEach((piece, index) => {
    const [before, after] = [pieces[index - 1], pieces[index + 1]];
    if (isSeparator(piece)) {
      if (isSeparator(before)) tokens.push({ kind: "number", text: "" });
      if (piece === "-") endPart();
      return;
    }
    if (!isSeparator(before)) endPart();
    if (/^\d/.test(piece)) return void tokens.push({ kind: "number", text: piece.replace(/^0+/, "") });
    const isNumbered = !isSeparator(after);
    if ((isNumbered || after === undefined) && !isPartEmpty()) endPart();
    const text = (isNumbered ? INITIALS.get(piece) : undefined) ?? SYNONYMS.get(piece) ?? piece;
    tokens.push({ kind: "word", text });
  });
  while (tokens.length && !tokens.at(-1)?.text) tokens.pop();
  return tokens;
}

/** Maven's own order. */
export function compareVersions(a: string, b: string): number {
  const [left, right] = [tokensOf(a), tokensOf(b)];
  for (let i = 0; i < Math.max(left.length, right.length); i++) {
    const order = compareTokens(left[i] ?? blank(right[i]), right[i] ?? blank(left[i]));
    if (order) return order;
  }
  return 0;
}

function blank({ kind }: Token): Token {
  return { kind, text: "" };
}

function compareTokens(a: Token, b: Token): number {
  if (a.kind !== b.kind) return KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind);
  if (a.text === b.text) return 0;
  const order = a.kind === "number" ? a.text.length - b.text.length : stageOf(a.text) - stageOf(b.text);
  return order || (a.text < b.text ? -1 : 1);
}

function stageOf(word: string): number {
  return STAGES.includes(word) ? STAGES.indexOf(word) : STAGES.length;
}
