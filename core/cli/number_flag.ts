import { UsageError } from "../util/errors.ts";
import type { Flags } from "./command.ts";

/** A flag's value as a whole number of at least `least`, if it was given. */
export function numberFlag(flags: Flags, name: string, least: number): number | undefined {
  const text = flags.text(name);
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
  throw new UsageError(`\`--${name}\` must be a whole number from ${least} up, not \`${text}\``, {
    hint: `try \`--${name} ${least + 2}\``,
  });
}
