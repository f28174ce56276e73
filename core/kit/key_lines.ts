/** Returns the line, from 1, of the key at a path. If only the start of the path is found, returns that key's line. */
export type KeyLineFinder = (keys: readonly string[]) => number | undefined;

/** Only the start of a TOML line is searched for its key, so that a huge line costs little. */
const MAX_TOML_KEY_LENGTH = 1000;

/** TOML keys nested deeper than this are not indexed. Manifests need four or five levels. */
const MAX_TOML_DEPTH = 10;

/**
 * Indexes the keys of a JSON, TOML or YAML file by line, since the parsers keep no positions. This is a text search,
 * good enough to point a user at a line. A finding does not need it: give the finding `keys` instead.
 *
 * - In TOML, a path is exact and starts at the top: `["target", "cfg(unix)", "dependencies", "libc"]`. The keys
 *   inside an inline table are not indexed, so they get the line of that table.
 * - In JSON and YAML, each key is searched for from the line of the key before it, so levels may be left out.
 */
export function keyLineFinder(text: string, format: "json" | "toml" | "yaml"): KeyLineFinder {
  return format === "toml" ? tomlFinder(text) : jsonOrYamlFinder(text);
}

function jsonOrYamlFinder(text: string): KeyLineFinder {
  const linesByKey = new Map<string, number[]>();
  for (const [index, line] of text.split("\n").entries()) {
    for (const [, double, single, bare, colon] of line.matchAll(/(?:"([^"]*)"|'([^']*)'|([^\s"':{,]+))\s?(:)?/g)) {
      if (colon) linesByKey.getOrInsert(double ?? single ?? bare, []).push(index + 1);
    }
  }
  return (keys) => {
    let found: number | undefined;
    for (const key of keys) found = linesByKey.get(key)?.find((line) => line >= (found ?? 0)) ?? found;
    return found;
  };
}

function tomlFinder(text: string): KeyLineFinder {
  const firstLines = new Map<string, number>();
  let table: string[] = [];
  for (const [index, source] of text.split("\n").entries()) {
    const line = source.trim();
    const isHeader = line.startsWith("[");
    if (isHeader) table = splitDottedKey(line);
    else if (line.startsWith("#") || !line.includes("=")) continue;
    const path = isHeader ? table : [...table, ...splitDottedKey(line)];
    for (const prefix of prefixes(path)) firstLines.getOrInsert(prefix, index + 1);
  }
  return (keys) => prefixes(keys).map((prefix) => firstLines.get(prefix)).findLast(Boolean);
}

/** The path's first key, its first two keys, and so on, each as one string. */
function prefixes(path: readonly string[]): string[] {
  return path.slice(0, MAX_TOML_DEPTH).map((_, index) => path.slice(0, index + 1).join("\n"));
}

function splitDottedKey(line: string): string[] {
  const parts: string[] = [];
  for (const [token] of line.slice(0, MAX_TOML_KEY_LENGTH).matchAll(/"(?:[^"\\]|\\.)*"|'[^']*'|[\w-]+|[=\]]/g)) {
    if (token === "=" || token === "]") break;
    parts.push(/^["']/.test(token) ? token.slice(1, -1) : token);
  }
  return parts;
}
