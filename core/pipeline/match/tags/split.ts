import { parseVersion, type Version } from "./version.ts";
import { NEUTRAL_WORDS } from "./words.ts";

/** A ref's name, cut where its version starts. */
interface SplitRef {
  prefix: string;
  spelling: string;
  version: Version;
}

/** No file system holds a longer name. The limit also bounds the work done on a stranger's ref. */
const LONGEST_NAME = 255;

/** Names hold digits too (`sha-1-v0.9`, `log4j-2.17`, `oauth2_1_0`), so the surest start is tried first. */
const STARTS = [
  // After a name that ends in a version of its own: `jdbc-2.0-v1.4.0`.
  /(?<=[a-z][-_]?\d{1,4}\.\d{1,4}[-_]v)\d+\.\d/i,
  /(?<!\d)\d+\.\d/,
  // A number that is a word of its own, or follows a neutral one: `LANG_2_3`, `REL7_4`, `v5`.
  new RegExp(`(?<!\\d)(?=\\d)(?<=(?:^|[^a-z\\d])(?:${[...NEUTRAL_WORDS].join("|")})?)\\d`, "i"),
  /(?<!\d)\d+[_-]\d/,
];

/** Splits a tag or branch into a prefix and a version, if it has a version. */
export function splitRef(name: string): SplitRef | undefined {
  if (name.length > LONGEST_NAME) return undefined;
  const start = versionStart(name);
  if (start < 0) return undefined;
  const spelling = name.slice(start);
  const version = parseVersion(spelling);
  return version && { prefix: name.slice(0, start), spelling, version };
}

function versionStart(name: string): number {
  const plus = name.indexOf("+", name.search(/\d/));
  const body = plus < 0 ? name : name.slice(0, plus);
  const lastSegment = Math.max(body.lastIndexOf("/"), body.lastIndexOf("@")) + 1;
  const start = firstStart(body.slice(lastSegment));
  if (start >= 0) return lastSegment + start;
  return lastSegment > 0 ? firstStart(body) : -1;
}

function firstStart(text: string): number {
  for (const pattern of STARTS) {
    const start = text.search(pattern);
    if (start >= 0) return start;
  }
  return -1;
}
