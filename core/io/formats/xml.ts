import { parseXml as parseDocument, XmlElement as Node, XmlError, XmlText } from "@rgrove/parse-xml";
import type { XmlElement } from "../../api/mod.ts";
import { LIMITS, nestedTooDeeply, StudyError } from "../../util/mod.ts";
import { lineFinder } from "./decode.ts";

class Element implements XmlElement {
  readonly name: string;
  readonly text: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: readonly XmlElement[];
  readonly #lineAt: (offset: number) => number;
  readonly #start: number;

  constructor(node: Node, lineAt: (offset: number) => number, depth: number) {
    if (depth > LIMITS.nesting) throw nestedTooDeeply();
    this.name = node.name.slice(node.name.indexOf(":") + 1);
    this.text = node.children.map((child) => child instanceof XmlText ? child.text : "").join("").trim();
    this.attributes = node.attributes;
    this.children = node.children.filter((child) => child instanceof Node)
      .map((child) => new Element(child, lineAt, depth + 1));
    this.#lineAt = lineAt;
    this.#start = node.start;
  }

  get line(): number {
    return this.#lineAt(this.#start);
  }

  all(...path: readonly string[]): XmlElement[] {
    return path.reduce<XmlElement[]>(
      (found, name) => found.flatMap((element) => element.children.filter((child) => child.name === name)),
      [this],
    );
  }

  at(...path: readonly string[]): XmlElement | undefined {
    return this.all(...path)[0];
  }

  textAt(...path: readonly string[]): string | undefined {
    return this.at(...path)?.text || undefined;
  }
}

/** Declared entities are never expanded: they stay as they are written. */
export function parseXml(text: string): XmlElement {
  // Blank lines above the XML declaration are invalid but common. Removing the declaration keeps the line numbers.
  const source = text.replace(/^(\s*)<\?xml\s[^>\n]*\?>/, "$1");
  try {
    const { root } = parseDocument(source, { includeOffsets: true, ignoreUndefinedEntities: true });
    if (!root) throw new StudyError("not valid XML: root element is missing");
    return new Element(root, lineFinder(source), 1);
  } catch (error) {
    if (error instanceof RangeError) throw nestedTooDeeply();
    if (!(error instanceof XmlError)) throw error;
    const cause = error.message.split(" (line ", 1)[0];
    throw new StudyError(`not valid XML: ${cause[0].toLowerCase()}${cause.slice(1)}`, { line: error.line });
  }
}
