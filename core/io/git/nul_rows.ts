/** The output of a git command's `-z`, as rows of `width` fields. */
export function nulRows(output: string, width: number): string[][] {
  const fields = output.split("\0");
  const length = Math.floor(fields.length / width);
  return Array.from({ length }, (_, row) => fields.slice(row * width, (row + 1) * width));
}
