import { Buffer } from "node:buffer";
import type { Contents } from "./surroundings.ts";

type Variant = readonly [description: string, files: Contents];
type Texts = Readonly<Record<string, string>>;

const ENCODINGS: Readonly<Record<string, (text: string) => string | Uint8Array>> = {
  "a byte-order mark": (text) => `\ufeff${text}`,
  "CRLF line ends": (text) => text.replace(/\r?\n/g, "\r\n"),
  "UTF-16": (text) => new Uint8Array(Buffer.from(`\ufeff${text}`, "utf16le")),
};

const WRONG_WHOLES = ["", "null", "[]", "{}", '"text"', "<html><body>Sign in</body></html>", "\0\x01\x02\xff"];
const WRONG_VALUES = ["null", "7", "[]", "{}", '""', "[null]", '"__proto__"'];
const MOST_PLACES = 60;

/** The same files, as other editors save them. */
export function savedOtherwise(files: Texts): Variant[] {
  return Object.entries(ENCODINGS).map(([description, encode]) => [
    `files with ${description}`,
    Object.fromEntries(Object.entries(files).map(([path, text]) => [path, encode(text)])),
  ]);
}

/** The files with one of them damaged, in many ways, and the same ways on every run. */
export function damaged(files: Texts): Variant[] {
  return Object.entries(files).flatMap(([path, text]) =>
    damagedTexts(text).map(([how, content]): Variant => [`${path} ${how}`, { ...files, [path]: content }])
  );
}

/** The files with a merge conflict in one of them. */
export function conflicted(files: Texts): Variant[] {
  return Object.entries(files).map(([path, text]) => [
    `${path} with conflict markers`,
    { ...files, [path]: `<<<<<<< ours\n${text}\n=======\n${text}\n>>>>>>> theirs\n` },
  ]);
}

function damagedTexts(text: string): (readonly [string, string])[] {
  const lines = text.split("\n");
  const strings = [...text.matchAll(/"[^"\n]*"(?!\s*:)/g)];
  return [
    ...WRONG_WHOLES.map((whole) => [`as ${JSON.stringify(whole)}`, whole] as const),
    ...spread(text.length).map((end) => [`cut off after ${end} characters`, text.slice(0, end)] as const),
    ...spread(lines.length).map((at) => [`without line ${at + 1}`, lines.toSpliced(at, 1).join("\n")] as const),
    ...spread(strings.length).flatMap((at) => {
      const { index, 0: string } = strings[at];
      return WRONG_VALUES.map((value) =>
        [`with ${value} for ${string}`, text.slice(0, index) + value + text.slice(index + string.length)] as const
      );
    }),
  ];
}

/** Positions below `length`, evenly spaced. */
function spread(length: number): number[] {
  const places = Math.min(length, MOST_PLACES);
  return Array.from({ length: places }, (_, index) => Math.floor(index * length / places));
}
