import { LIMITS, overLimit, StudyError } from "../../util/mod.ts";
import { Spool } from "../archive/spool.ts";
import { shortAddress } from "./failures.ts";

/** The bytes of memory that one byte of a reply may take once it is decoded and parsed, by its value. */
export type Costs = Uint16Array;

/** The byte itself, and its place in a UTF-16 string both as decoded and as parsed. */
const PLAIN_COST = 5;
/** What decoding rewrites one by one: UTF-32, line ends and byte order marks. */
const REWRITTEN = ["\0\r\xef", 120] as const;
/** The figures allow for the worst input that was tried, such as `[{},{},…]`, or a version every ten bytes. */
export const JSON_COSTS: Costs = costsOf([REWRITTEN, ["{[", 120], [",", 300]]);
/** Any other reply may be parsed as XML or as lenient JSON, or hold a version on each line. */
export const TEXT_COSTS: Costs = costsOf([
  REWRITTEN,
  [" \t!#$%&'()*+,:;=>?@[\\]^`{|}~", 80],
  ['"-./', 40],
  ["\n", 500],
  ["<", 800],
]);
/** Less than this is taken to be free. Asking for it would cost a garbage collection. */
const ALWAYS_FREE_BYTES = 32 * 1024 * 1024;

function costsOf(groups: readonly (readonly [characters: string, cost: number])[]): Costs {
  const costs = new Uint16Array(256).fill(PLAIN_COST);
  for (const [characters, cost] of groups) {
    for (const character of characters) costs[character.charCodeAt(0)] = cost;
  }
  return costs;
}

/**
 * Reads a whole body. The runtime cannot recover from running out of memory, so a large body waits on disk until it has
 * ended, and is loaded only if there is the memory to parse it.
 */
export async function readBody(url: string, body: ReadableStream<Uint8Array>, costs: Costs): Promise<Uint8Array> {
  using spool = new Spool();
  for await (const chunk of body) spool.write(chunk);
  let needed = 0;
  for (const chunk of spool.chunks()) {
    for (let at = 0; at < chunk.length; at++) needed += costs[chunk[at]];
  }
  const subject = `the memory to parse the reply from ${shortAddress(url)}`;
  if (needed > LIMITS.parsedReplyBytes) throw overLimit(subject, LIMITS.parsedReplyBytes);
  if (needed > ALWAYS_FREE_BYTES && !canAllocate(needed)) {
    throw new StudyError(`${subject}, up to ${Math.ceil(needed / 2 ** 20)} MB, is more than is free`, {
      hint: "allow this process more memory, or check where the reply came from",
    });
  }
  return spool.read(0, spool.size);
}

/** A buffer is the one allocation that fails with an error. Its pages are never touched, and are given back at once. */
function canAllocate(bytes: number): boolean {
  try {
    new ArrayBuffer(bytes).transfer(0);
    return true;
  } catch (error) {
    if (error instanceof RangeError) return false;
    throw error;
  }
}
