import { printable } from "../../util/text.ts";
import { columns, type Style, styled } from "./output.ts";
import widthOf from "fast-string-width";

export type Cell = string | { readonly text: string; readonly style?: Style };

/**
 * Aligned columns under a header, with every cell made printable. A row that is too long for the terminal folds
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
  const room = columns(stream) ?? Infinity;
  const paint = ({ text, style }: Measured): string => style ? styled(style, text, stream) : text;
  const folds = sharedFolds(widths, room);
  return cells.map((row) => layOutRow(row, { widths, room, folds }, paint)).join("\n");
}

interface Measured {
  readonly text: string;
  readonly width: number;
  readonly style?: Style;
}

const GAP = 2;
const FOLD_INDENT = 4;

/** The columns before which every row folds, so that they stay aligned. The last column folds row by row. */
export function sharedFolds(widths: readonly number[], room: number): number[] {
  const folds: number[] = [];
  let start = 0;
  for (const [column, width] of widths.slice(0, -1).entries()) {
    if (column && start + width > room) {
      folds.push(column);
      start = FOLD_INDENT;
    }
    start += width + GAP;
  }
  return folds;
}

function layOutRow(
  row: readonly Measured[],
  { widths, room, folds }: { widths: readonly number[]; room: number; folds: readonly number[] },
  paint: (cell: Measured) => string,
): string {
  let line = "", used = 0, start = 0;
  for (const [column, cell] of row.entries()) {
    const overflows = used > 0 && cell.width > 0 && used + GAP + cell.width > room;
    if (overflows || folds.includes(column)) {
      if (used) line += "\n";
      used = 0;
      start = FOLD_INDENT;
    }
    // A cell that would pass the edge gives up its alignment before it takes a line of its own.
    const at = used ? Math.max(used + GAP, Math.min(start, room - cell.width)) : start;
    if (cell.width) {
      line += " ".repeat(at - used) + paint(cell);
      used = at + cell.width;
    }
    start += widths[column] + GAP;
  }
  return line.trimEnd();
}

/** One line cut to a width. */
export function clip(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  const characters = [...text].slice(0, width);
  while (characters.length && widthOf(characters.join("")) >= width) characters.pop();
  return `${characters.join("")}…`;
}

/** A path with the home folder as `~`. */
export function tilde(path: string, home: string): string {
  return home.length > 1 && path.startsWith(`${home}/`) ? `~${path.slice(home.length)}` : path;
}
