/** Prose broken at spaces. What stands in backticks stays on one line if it fits one, so that it can be copied. */
export function wrap(text: string, width: number): string[] {
  const words = (text.match(/(?:`[^`]{1,200}`|[^ ])+/g) ?? []).flatMap((word) =>
    word.length > width ? word.split(" ") : word
  );
  const lines = [""];
  for (const word of words) {
    const last = lines[lines.length - 1];
    if (last && last.length + word.length >= width) lines.push(word);
    else lines[lines.length - 1] = last ? `${last} ${word}` : word;
  }
  return lines;
}
