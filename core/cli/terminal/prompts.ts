import { autocompleteMultiselect, confirm, multiselect, select, updateSettings } from "@clack/prompts";
import type { Writable } from "node:stream";
import { printable } from "../../util/text.ts";
import { Interrupted } from "./interrupt.ts";
import process from "node:process";

// Each prompt throws `Interrupted` if the user cancels it or `signal` fires.

interface PromptChoice<T> {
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
  return ask<boolean>(signal, (common) => confirm({ ...common, message: printable(message), initialValue: false }));
}

/** Asks for one of the choices. */
export async function chooseOne<T>(message: string, choices: PromptChoice<T>[], signal: AbortSignal): Promise<T> {
  const index = await ask<number>(signal, (common) => select({ ...common, message, options: toOptions(choices) }));
  return choices[index].value;
}

/** Asks for any number of the choices, all ticked to begin with. */
export async function chooseSome<T>(message: string, choices: PromptChoice<T>[], signal: AbortSignal): Promise<T[]> {
  const indexes = await ask<number[]>(signal, (common) =>
    multiselect({
      ...common,
      message,
      options: toOptions(choices),
      initialValues: [...choices.keys()],
      required: false,
      maxItems: MAX_VISIBLE_CHOICES,
    }));
  return valuesAt(indexes, choices);
}

/** Asks for at least one of the choices, with a search box. */
export async function searchAndChoose<T>(
  message: string,
  choices: PromptChoice<T>[],
  signal: AbortSignal,
): Promise<T[]> {
  const indexes = await ask<number[]>(signal, (common) =>
    autocompleteMultiselect({
      ...common,
      message,
      options: toOptions(choices),
      required: true,
      maxItems: MAX_VISIBLE_CHOICES,
      filter: (search, { label = "", hint = "" }) => `${label} ${hint}`.toLowerCase().includes(search.toLowerCase()),
    }));
  return valuesAt(indexes, choices);
}

async function ask<T>(
  signal: AbortSignal,
  prompt: (common: { output: Writable; signal: AbortSignal }) => Promise<T | symbol>,
): Promise<T> {
  signal.throwIfAborted();
  // Clack keeps listening to a signal after the answer, and would write to the terminal when it fires.
  const whileOpen = new AbortController();
  const close = (): void => whileOpen.abort();
  signal.addEventListener("abort", close);
  // Prompts go to stderr, so that stdout has only data.
  const answer = await prompt({ output: process.stderr, signal: whileOpen.signal });
  signal.removeEventListener("abort", close);
  // Clack answers a cancelled prompt with a symbol.
  if (typeof answer === "symbol") throw new Interrupted("interrupted");
  return answer;
}

function toOptions<T>(choices: PromptChoice<T>[]): PromptChoice<number>[] {
  return choices.map(({ label, hint }, value) => ({ value, label: printable(label), hint: hint && printable(hint) }));
}

/** In the order of the list, whatever the order in which they were ticked. */
function valuesAt<T>(indexes: number[], choices: PromptChoice<T>[]): T[] {
  return indexes.toSorted((a, b) => a - b).map((index) => choices[index].value);
}
