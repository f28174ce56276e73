const TABLE = /^(?:dependencies|(?:dev|build)[-_]dependencies|patch|replace)$/;

/**
 * The line on which each dependency or override is first named, by `dependency <key>` and `override <key>`. The TOML
 * parser keeps no positions, and this serves only to point findings at a line.
 */
export function declarationLines(text: string): Map<string, number> {
  const lines = new Map<string, number>();
  let header: string[] = [];
  for (const [index, source] of text.split("\n").entries()) {
    const line = source.trim();
    if (line.startsWith("[")) header = dottedKey(line);
    else if (line.startsWith("#") || !line.includes("=")) continue;
    const path = line.startsWith("[") ? header : [...header, ...dottedKey(line)];
    const at = path[0] === "target" ? 2 : 0;
    if (!TABLE.test(path[at] ?? "")) continue;
    const kind = path[at].endsWith("dependencies") ? "dependency" : "override";
    const key = `${kind} ${path[at + (path[at] === "patch" ? 2 : 1)]}`;
    if (!lines.has(key)) lines.set(key, index + 1);
  }
  return lines;
}

function dottedKey(line: string): string[] {
  const parts: string[] = [];
  for (const [token] of line.slice(0, 1000).matchAll(/"(?:[^"\\]|\\.)*"|'[^']*'|[\w-]+|[=\]]/g)) {
    if (token === "=" || token === "]") break;
    parts.push(/^["']/.test(token) ? token.slice(1, -1) : token);
  }
  return parts;
}
