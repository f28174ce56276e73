import widthOf from "fast-string-width";
import { printable } from "../text.ts";
import { columns, type Style, styled } from "./output.ts";

export type Cell = string | { readonly text: string; readonly style?: Style };

/**
 * Aligned columns under a header, with every cell made printable. On a terminal too narrow for a row, the row folds
 * onto indented lines, as a cut path or name would be of no use.
 */
export function table(header: readonly string[], rows: readonly (readonly Cell[])[], stream = Deno.stdout): string {
  const cells = [header.map((text): Cell => ({ text, style: "bold" })), ...rows].map((row) =>
    row.map((cell) => {
      const text = printable(typeof cell === "string" ? cell : cell.text);
      return { text, width: widthOf(text), style: typeof cell === "string" ? undefined : cell.style };
    })
  );
  const widths = header.map((_, column) => cells.reduce((most, row) => Math.max(most, row[column]?.width ?? 0), 0));
  const lines = foldColumns(widths, columns(stream) ?? Infinity);
  return cells.flatMap((row) =>
    lines.map((line, index) =>
      (index ? FOLD_INDENT : "") + line.map((column) => {
        const { text = "", width = 0, style } = row[column] ?? {};
        return (style ? styled(style, text, stream) : text) + " ".repeat(widths[column] - width);
      }).join(GAP)
    ).map((line) => line.trimEnd()).filter(Boolean)
  ).join("\n");
}

const GAP = "  ";
const FOLD_INDENT = "    ";

/** Which columns go on each line of a row. */
function foldColumns(widths: readonly number[], room: number): number[][] {
  const lines: number[][] = [[]];
  let used = 0;
  for (const [column, width] of widths.entries()) {
    if (column && used + width > room) {
      lines.push([]);
      used = FOLD_INDENT.length;
    }
    lines[lines.length - 1].push(column);
    used += width + GAP.length;
  }
  return lines;
}

/** One line cut to a width. */
export function clip(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  const characters = [...text].slice(0, width);
  while (characters.length && widthOf(characters.join("")) >= width) characters.pop();
  return `${characters.join("")}…`;
}

/** Our own prose, broken at spaces. */
export function wrap(text: string, width: number): string[] {
  const lines = [""];
  for (const word of text.split(" ")) {
    const last = lines[lines.length - 1];
    if (last && last.length + word.length >= width) lines.push(word);
    else lines[lines.length - 1] = last ? `${last} ${word}` : word;
  }
  return lines;
}

/** A path with the home folder as `~`. */
export function tilde(path: string, home: string): string {
  return home.length > 1 && path.startsWith(`${home}/`) ? `~${path.slice(home.length)}` : path;
}
