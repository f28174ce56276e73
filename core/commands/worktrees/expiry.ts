import { UsageError } from "../../util/errors.ts";

const DAY = 86_400;
const SECONDS_IN = new Map([
  [/^s(?:ec(?:ond)?s?)?$/, 1],
  [/^min(?:ute)?s?$/, 60],
  [/^h(?:ours?)?$/, 3600],
  [/^d(?:ays?)?$/, DAY],
  [/^w(?:eeks?)?$/, 7 * DAY],
  [/^mo(?:nths?)?$/, 30 * DAY],
  [/^y(?:ears?)?$/, 365 * DAY],
]);
const WORDS = new Map([["now", 0], ["all", 0], ["yesterday", DAY], ["never", Infinity]]);

/** The moment, in milliseconds, that an age such as `2.weeks.ago` or `30d`, or a date, stands for. */
export function parseExpiry(text: string, now: number): number {
  const typed = text.trim().toLowerCase();
  const [, amount, unit = ""] = /^(\d{1,9})[. ]?([a-z]+)(?:[. ]ago)?$/.exec(typed) ?? [];
  const seconds = WORDS.get(typed) ?? Number(amount) * ([...SECONDS_IN].find(([name]) => name.test(unit))?.[1] ?? NaN);
  const moment = /^\d{4}-\d\d-\d\d/.test(typed) ? Date.parse(text.trim()) : now - seconds * 1000;
  if (!Number.isNaN(moment)) return moment;
  throw new UsageError(`\`${text}\` is not a time`, {
    hint: "try `--expire 2.weeks.ago`, `--expire 30d`, or a date such as `--expire 2025-01-31`",
  });
}
