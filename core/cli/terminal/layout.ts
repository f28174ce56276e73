import { printable } from "../../util/mod.ts";
import { columns, type Style, styled } from "./output.ts";
import stringWidth from "fast-string-width";

export type Cell = string | { readonly text: string; readonly style?: Style };

/**
 * Aligned columns under a header, with every cell made printable. A row that is too long for the terminal folds
 * onto indented lines, because a truncated path or name would be of no use.
 */
export function table(header: readonly string[], rows: readonly (readonly Cell[])[], stream = Deno.stdout): string {
  const cells = [header.map((text): Cell => ({ text, style: "bold" })), ...rows].map((row) =>
    row.map((cell) => {
      const text = printable(typeof cell === "string" ? cell : cell.text);
      return { text, width: stringWidth(text), style: typeof cell === "string" ? undefined : cell.style };
    })
  );
  const widths = header.map((_, column) => cells.reduce((widest, row) => Math.max(widest, row[column]?.width ?? 0), 0));
  const maxWidth = columns(stream) ?? Infinity;
  const folds = sharedFolds(widths, maxWidth);
  return cells.map((row) => layOutRow(row, { widths, maxWidth, folds }, stream)).join("\n");
}

interface MeasuredCell {
  readonly text: string;
  readonly width: number;
  readonly style?: Style;
}

const GAP = 2;
const FOLD_INDENT = 4;

/** The columns before which every row folds, so that they stay aligned. The last column folds row by row. */
export function sharedFolds(widths: readonly number[], maxWidth: number): number[] {
  const folds: number[] = [];
  let start = 0;
  for (const [column, width] of widths.slice(0, -1).entries()) {
    if (column && start + width > maxWidth) {
      folds.push(column);
      start = FOLD_INDENT;
    }
    start += width + GAP;
  }
  return folds;
}

function layOutRow(
  row: readonly MeasuredCell[],
  { widths, maxWidth, folds }: { widths: readonly number[]; maxWidth: number; folds: readonly number[] },
  stream: typeof Deno.stdout,
): string {
  let line = "", used = 0, start = 0;
  for (const [column, cell] of row.entries()) {
    const overflows = used > 0 && cell.width > 0 && used + GAP + cell.width > maxWidth;
    if (overflows || folds.includes(column)) {
      if (used) line += "\n";
      used = 0;
      start = FOLD_INDENT;
    }
    // A cell that would cross the right edge is shifted left, out of alignment, to stay on this line.
    const at = used ? Math.max(used + GAP, Math.min(start, maxWidth - cell.width)) : start;
    if (cell.width) {
      line += " ".repeat(at - used) + (cell.style ? styled(cell.style, cell.text, stream) : cell.text);
      used = at + cell.width;
    }
    start += widths[column] + GAP;
  }
  return line.trimEnd();
}

/** Truncates a line to a display width. */
export function clip(text: string, width: number): string {
  if (stringWidth(text) <= width) return text;
  const characters = [...text].slice(0, width);
  while (characters.length && stringWidth(characters.join("")) >= width) characters.pop();
  return `${characters.join("")}…`;
}

/** A path with the home folder as `~`. */
export function tilde(path: string, home: string): string {
  return home.length > 1 && path.startsWith(`${home}/`) ? `~${path.slice(home.length)}` : path;
}
