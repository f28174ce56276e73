import type { Finding, Project } from "../../plugin.ts";
import { append } from "./collections.ts";

/** Records a finding. `keys` leads to its line: each is sought from the line of the one before. */
export type Reporter = (finding: Finding, keys?: readonly string[]) => void;

/** Runs `work`, then hands its findings to the project with their lines. */
export async function withReporter<T>(project: Project, work: (report: Reporter) => Promise<T>): Promise<T> {
  const pending: [Finding, readonly string[]][] = [];
  const result = await work((finding, keys = []) => pending.push([finding, keys]));
  const indexes = new Map<string, Map<string, number[]>>();
  for (const [finding, keys] of pending) {
    if (keys.length > 0 && !indexes.has(finding.file)) {
      indexes.set(finding.file, linesOfKeys(await project.text(finding.file) ?? ""));
    }
    let line = finding.line;
    for (const key of keys) line = indexes.get(finding.file)?.get(key)?.find((at) => at >= (line ?? 0)) ?? line;
    project.report(line ? { ...finding, line } : finding);
  }
  return result;
}

/** The lines on which each key of a JSON or YAML file stands. */
function linesOfKeys(text: string): Map<string, number[]> {
  const lines = new Map<string, number[]>();
  text.split("\n").forEach((content, index) => {
    for (const [, double, single, bare, colon] of content.matchAll(/(?:"([^"]*)"|'([^']*)'|([^\s"':{,]+))\s?(:)?/g)) {
      if (colon) append(lines, double ?? single ?? bare, index + 1);
    }
  });
  return lines;
}

/** The first few items, and how many more there are. */
export function listed(items: readonly string[], separator = ", "): string {
  return items.slice(0, 3).join(separator) + (items.length > 3 ? `${separator}and ${items.length - 3} more` : "");
}

/** Makes a stranger's text one harmless word of a command that the user may paste. */
export function quoted(word: string): string {
  return /^[\w@][\w@/.:+-]*$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
