import { autocompleteMultiselect, confirm, isCancel, multiselect, select } from "@clack/prompts";
import { printable } from "../util/text.ts";
import { Interrupted } from "./interrupt.ts";
import process from "node:process";

export interface Choice<T> {
  readonly value: T;
  readonly label: string;
  readonly hint?: string;
}

// Prompts go to stderr, so that stdout holds only data.
const STREAMS = { output: process.stderr };
const MOST_SHOWN = 12;

export async function askYesNo(message: string): Promise<boolean> {
  return answered(await confirm({ ...STREAMS, message: printable(message), initialValue: false }));
}

export async function chooseOne<T>(message: string, choices: readonly Choice<T>[]): Promise<T> {
  return choices[answered(await select({ ...STREAMS, message, options: optionsOf(choices) }))].value;
}

/** Any number of the choices, all ticked to begin with. */
export async function chooseSome<T>(message: string, choices: readonly Choice<T>[]): Promise<T[]> {
  const options = optionsOf(choices);
  const initialValues = options.map(({ value }) => value);
  const picked = await multiselect({
    ...STREAMS,
    message,
    options,
    initialValues,
    required: false,
    maxItems: MOST_SHOWN,
  });
  return answered(picked).sort((a, b) => a - b).map((index) => choices[index].value);
}

/** Any number of the choices, found by typing. */
export async function searchAndChoose<T>(message: string, choices: readonly Choice<T>[]): Promise<T[]> {
  const picked = await autocompleteMultiselect({
    ...STREAMS,
    message,
    options: optionsOf(choices),
    maxItems: MOST_SHOWN,
    required: true,
    filter: (search, { label = "", hint = "" }) => `${label} ${hint}`.toLowerCase().includes(search.toLowerCase()),
  });
  return answered(picked).sort((a, b) => a - b).map((index) => choices[index].value);
}

function optionsOf<T>(choices: readonly Choice<T>[]): { value: number; label: string; hint?: string }[] {
  return choices.map(({ label, hint }, value) => ({ value, label: printable(label), hint: hint && printable(hint) }));
}

function answered<T>(answer: T): Exclude<T, symbol> {
  if (isCancel(answer)) throw new Interrupted("interrupted");
  return answer as Exclude<T, symbol>;
}
