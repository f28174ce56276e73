const ESCAPES = new Map([["n", "\n"], ["t", "\t"], ["r", "\r"], ["f", "\f"]]);

/** A Java `.properties` file. Blanks after a value are dropped, as they are never meant. */
export function parseProperties(text: string): Map<string, string> {
  const properties = new Map<string, string>();
  for (const line of logicalLines(text)) {
    let end = 0;
    while (end < line.length && !/[\s=:]/.test(line[end])) end += line[end] === "\\" ? 2 : 1;
    properties.set(unescape(line.slice(0, end)), unescape(line.slice(end).replace(/^\s*[=:]?/, "").trim()));
  }
  return properties;
}

function* logicalLines(text: string): Generator<string> {
  let pending = "";
  for (const written of [...text.split("\n"), ""]) {
    const line = written.trimStart();
    if (!pending && /^(?:[#!]|$)/.test(line)) continue;
    if (line.replaceAll("\\\\", "").endsWith("\\")) pending += line.slice(0, -1);
    else {
      yield pending + line;
      pending = "";
    }
  }
}

function unescape(text: string): string {
  return text.replace(
    /\\(?:u([\da-fA-F]{4})|(.))/g,
    (_, code: string | undefined, char: string) =>
      code ? String.fromCharCode(parseInt(code, 16)) : ESCAPES.get(char) ?? char,
  );
}
