import { autocompleteMultiselect, confirm, multiselect, select, updateSettings } from "@clack/prompts";
import type { Writable } from "node:stream";
import { printable } from "../../util/mod.ts";
import { Interrupted } from "./interrupt.ts";
import process from "node:process";

// Each prompt throws `Interrupted` if the user cancels it or `signal` fires.

interface Choice<T> {
  readonly value: T;
  readonly label: string;
  readonly hint?: string;
}

/** A longer list scrolls. With the prompt's own lines, this many fit a terminal of 24 rows. */
const MAX_VISIBLE_CHOICES = 12;
const CTRL_D = "\x04";

// On Ctrl-D readline stops reading keys, so the prompt would wait for ever.
updateSettings({ aliases: { [CTRL_D]: "cancel" } });

/** Asks a question whose default answer is no. */
export function askYesNo(message: string, signal: AbortSignal): Promise<boolean> {
  return ask<boolean>(message, signal, (common) => confirm({ ...common, initialValue: false }));
}

export async function chooseOne<T>(message: string, choices: Choice<T>[], signal: AbortSignal): Promise<T> {
  const index = await ask<number>(message, signal, (common) => select({ ...common, options: toOptions(choices) }));
  return choices[index].value;
}

/** Asks for any number of the choices, all ticked to begin with. */
export async function chooseSome<T>(message: string, choices: Choice<T>[], signal: AbortSignal): Promise<T[]> {
  const settings = { options: toOptions(choices), initialValues: [...choices.keys()], required: false };
  const ticked = await ask<number[]>(message, signal, (common) => multiselect({ ...common, ...settings }));
  return choices.filter((_, index) => ticked.includes(index)).map(({ value }) => value);
}

/** Asks for at least one of the choices, with a search box. */
export async function searchAndChoose<T>(message: string, choices: Choice<T>[], signal: AbortSignal): Promise<T[]> {
  const filter = (search: string, { label = "", hint = "" }): boolean =>
    `${label} ${hint}`.toLowerCase().includes(search.toLowerCase());
  const settings = { options: toOptions(choices), filter, required: true };
  const ticked = await ask<number[]>(message, signal, (common) => autocompleteMultiselect({ ...common, ...settings }));
  return choices.filter((_, index) => ticked.includes(index)).map(({ value }) => value);
}

async function ask<T>(
  message: string,
  signal: AbortSignal,
  prompt: (common: { message: string; output: Writable; signal: AbortSignal; maxItems: number }) => Promise<T | symbol>,
): Promise<T> {
  signal.throwIfAborted();
  // Clack keeps listening to a signal after the answer, and would write to the terminal when it fires.
  const whileOpen = new AbortController();
  const close = (): void => whileOpen.abort();
  signal.addEventListener("abort", close);
  // Prompts go to stderr, so that stdout has only data.
  const common = { message: printable(message), output: process.stderr, maxItems: MAX_VISIBLE_CHOICES };
  const answer = await prompt({ ...common, signal: whileOpen.signal });
  signal.removeEventListener("abort", close);
  // Clack answers a cancelled prompt with a symbol.
  if (typeof answer === "symbol") throw new Interrupted("interrupted");
  return answer;
}

function toOptions<T>(choices: Choice<T>[]): Choice<number>[] {
  return choices.map(({ label, hint }, value) => ({ value, label: printable(label), hint: hint && printable(hint) }));
}
