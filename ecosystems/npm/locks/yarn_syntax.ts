/** One entry of a yarn.lock, of either generation. */
export interface YarnRecord {
  /** The `name@range` texts that it answers. */
  readonly descriptors: readonly string[];
  readonly fields: Map<string, string>;
  /** Nested tables, such as `dependencies`. */
  readonly tables: Map<string, Map<string, string>>;
}

/** The first line that is not in the format. */
interface SyntaxProblem {
  readonly line: number;
  readonly message: string;
}

/** Parses the lock of Yarn 1, which looks like YAML but is not. */
export function parseYarnClassic(text: string): YarnRecord[] | SyntaxProblem {
  const records: YarnRecord[] = [];
  let table: { readonly indent: number; readonly values: Map<string, string> } | undefined;
  let line = 0;
  for (const raw of text.split("\n")) {
    line++;
    const content = raw.trim();
    if (content === "" || content.startsWith("#")) continue;
    const indent = raw.length - raw.trimStart().length;
    const words = wordsOf(content);
    if (!words) return { line, message: "a quotation is not closed" };
    const opens = words.at(-1) === ":";
    const values = words.filter((word) => word !== ":");
    const record = records.at(-1);
    if (table && indent <= table.indent) table = undefined;
    if (opens && values.length > 0 && (indent === 0 || !record)) {
      records.push({ descriptors: values, fields: new Map(), tables: new Map() });
    } else if (indent === 0 || !record) {
      return { line, message: "expected a line like `name@range:`" };
    } else if (opens) {
      table = { indent, values: new Map() };
      record.tables.set(values[0], table.values);
    } else if (values.length < 2) {
      return { line, message: "expected a key and a value" };
    } else (table?.values ?? record.fields).set(values[0], values.slice(1).join(" "));
  }
  return records;
}

/** The words of a line, unquoted, with a colon that ends one as a word of its own. */
function wordsOf(content: string): string[] | undefined {
  const words: string[] = [];
  for (let start = 0, end = 0; start < content.length; start = ++end) {
    const first = content[start];
    if (first === "#") break;
    if (first === '"') {
      for (end++; content[end] !== '"'; end += content[end] === "\\" ? 2 : 1) if (end >= content.length) return;
      words.push(content.slice(start + 1, end).replace(/\\(.)/g, "$1"));
    } else if (!" \t,".includes(first)) {
      while (end < content.length && !" \t,".includes(content[end])) end++;
      const word = content.slice(start, end);
      words.push(...word.length > 1 && word.endsWith(":") ? [word.slice(0, -1), ":"] : [word]);
    }
  }
  return words;
}
