import { Buffer } from "node:buffer";
import type { Files, Finding, Host } from "../api/mod.ts";
import { createHost } from "../context/plugins/host.ts";
import { filesFrom, memoryFiles } from "../io/files/files.ts";
import { asStudyError } from "../util/errors.ts";

export type Contents = Readonly<Record<string, string | Uint8Array>>;

/** The path given as the home folder and as the project's folder. */
export const NOWHERE = "/nonexistent";

/** A host with these environment variables and an empty disk. */
export function emptyHost(env: Readonly<Record<string, string>> = {}): Host {
  return { ...createHost({ env, home: NOWHERE }), disk: sampleFiles({}) };
}

export function sampleFiles(contents: Contents, report?: (finding: Finding) => void): Files {
  const encoder = new TextEncoder();
  const entries = Object.entries(contents).map(([path, content]): [string, Uint8Array] => [
    path,
    typeof content === "string" ? encoder.encode(content) : content,
  ]);
  return filesFrom(memoryFiles(new Map(entries)), report);
}

/** Runs `work`, and adds a description of its input to any error. */
export async function withInput<T>(input: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    throw new Error(`given ${input}: ${asStudyError(cause).message}`, { cause });
  }
}

type Variant = readonly [description: string, files: Contents];
type Texts = Readonly<Record<string, string>>;

const ENCODINGS: Readonly<Record<string, (text: string) => string | Uint8Array>> = {
  "a byte-order mark": (text) => `\ufeff${text}`,
  "CRLF line ends": (text) => text.replace(/\r?\n/g, "\r\n"),
  "UTF-16": (text) => new Uint8Array(Buffer.from(`\ufeff${text}`, "utf16le")),
};

const WRONG_CONTENTS = ["", "null", "[]", "{}", '"text"', "<html><body>Sign in</body></html>", "\0\x01\x02\xff"];
const WRONG_VALUES = ["null", "7", "[]", "{}", '""', "[null]", '"__proto__"'];
/** Each kind of damage is tried at no more than this many positions in a file, to keep the checks quick. */
const MAX_POSITIONS = 60;

/** The same files in other encodings and with other line ends. */
export function reencoded(files: Texts): Variant[] {
  return Object.entries(ENCODINGS).map(([description, encode]) => [
    `files with ${description}`,
    Object.fromEntries(Object.entries(files).map(([path, text]) => [path, encode(text)])),
  ]);
}

/** Copies of the files, each with one file damaged in one way. They are the same on every run. */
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
    ...WRONG_CONTENTS.map((whole) => [`as ${JSON.stringify(whole)}`, whole] as const),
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
  const count = Math.min(length, MAX_POSITIONS);
  return Array.from({ length: count }, (_, index) => Math.floor(index * length / count));
}
