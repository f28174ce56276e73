import { joinText, knownText, textOf, UNKNOWN, type Value } from "./values.ts";

type TextMethod = (text: string, first: string, second: string) => Value;

const SPELLINGS: [names: string, method: TextMethod][] = [
  ["trim strip", (text) => text.trim()],
  ["toLowerCase lowercase", (text) => text.toLowerCase()],
  ["toUpperCase uppercase", (text) => text.toUpperCase()],
  ["capitalize capitalized", (text) => text.charAt(0).toUpperCase() + text.slice(1)],
  ["toBoolean toBooleanStrict", (text) => text.toLowerCase() === "true"],
  ["toInt toInteger", (text) => /^\d{1,15}$/.test(text) ? Number(text) : UNKNOWN],
  ["isEmpty isBlank isNullOrEmpty isNullOrBlank", (text) => text.trim() === ""],
  ["isNotEmpty isNotBlank", (text) => text.trim() !== ""],
  ["equals", (text, other) => text === other],
  ["contains", (text, part) => text.includes(part)],
  ["startsWith", (text, part) => text.startsWith(part)],
  ["endsWith", (text, part) => text.endsWith(part)],
  ["indexOf", (text, part) => text.indexOf(part)],
  ["lastIndexOf", (text, part) => text.lastIndexOf(part)],
  ["length size", (text) => text.length],
  ["plus concat", (text, more) => joinText([text, more])],
  ["removePrefix", (text, part) => text.startsWith(part) ? text.slice(part.length) : text],
  ["removeSuffix", (text, part) => text.endsWith(part) ? text.slice(0, text.length - part.length) : text],
  ["substring drop", (text, start, end) => text.slice(Number(start), end ? Number(end) : undefined)],
  ["substringBefore", (text, part) => before(text, text.indexOf(part))],
  ["substringBeforeLast", (text, part) => before(text, text.lastIndexOf(part))],
  ["substringAfter", (text, part) => after(text, text.indexOf(part), part)],
  ["substringAfterLast", (text, part) => after(text, text.lastIndexOf(part), part)],
  ["replace", (text, old, fresh) => joinText(text.split(old), fresh)],
  ["replaceAll", (text, old, fresh) => isLiteral(old + fresh) ? joinText(text.split(old), fresh) : UNKNOWN],
  ["split tokenize", (text, separator) => separator ? text.split(separator.replace(/^\\(?=\W$)/, "")) : UNKNOWN],
  ["lines readLines", (text) => text.trimEnd().split("\n")],
];
const METHODS = new Map(SPELLINGS.flatMap(([names, method]) => names.split(" ").map((name) => [name, method])));

/** A string method's result; `undefined` if there is no such method. Regular expressions are never evaluated. */
export function textMethod(target: Value, name: string, args: readonly Value[]): Value | undefined {
  const method = METHODS.get(name);
  if (!method) return undefined;
  const text = knownText(target);
  const [first = "", second = ""] = args.map(textOf);
  return text === undefined || (first + second).includes(UNKNOWN) ? UNKNOWN : method(text, first, second);
}

function before(text: string, at: number): string {
  return at < 0 ? text : text.slice(0, at);
}

function after(text: string, at: number, part: string): string {
  return at < 0 ? text : text.slice(at + part.length);
}

function isLiteral(pattern: string): boolean {
  return /^[\w:/ -]+$/.test(pattern);
}
