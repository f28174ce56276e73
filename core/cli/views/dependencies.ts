import type { ChainStep, DirectDeclaration, GraphReport, UsedPackage } from "../../commands/project/graph/types.ts";
import { printable } from "../../util/text.ts";
import { columns, wrap } from "../terminal/output.ts";

const STEPS_AT_EACH_END = 10;

/** `name@version`, made printable. */
export function label({ name, version }: Pick<UsedPackage, "name" | "version">): string {
  return printable(version === null ? name : `${name}@${version}`);
}

/** Printable text after `lead`. On a terminal it is broken to fit, and goes on after `hang`. */
export function paragraph(lead: string, text: string, hang = " ".repeat(lead.length)): string {
  const width = columns();
  return lead + (width ? wrap(text, width - Math.max(lead.length, hang.length)).join(`\n${hang}`) : text);
}

/** `a@1 > b@2`. Unless `inFull`, it has no ranges, and a very long one has no middle. */
export function chainText(steps: readonly ChainStep[], inFull: boolean): string {
  if (inFull) {
    return steps.map((step) => label(step) + (step.constraint ? ` (${printable(step.constraint)})` : "")).join(" > ");
  }
  const middle = steps.length - 2 * STEPS_AT_EACH_END;
  if (middle < 2) return steps.map(label).join(" > ");
  const [start, end] = [steps.slice(0, STEPS_AT_EACH_END), steps.slice(-STEPS_AT_EACH_END)];
  return [...start.map(label), `(${middle} more)`, ...end.map(label)].join(" > ");
}

export function categoriesOf(declarations: readonly DirectDeclaration[]): string {
  return [...new Set(declarations.map(({ category }) => category))].join(", ");
}

/** The first few of some printable words, and how many more there are. */
export function someOf(words: readonly string[], most: number): string {
  const distinct = [...new Set(words)];
  return distinct.slice(0, most).join(", ") + (distinct.length > most ? ` and ${distinct.length - most} more` : "");
}

/** What to say when the project, or what the filters take of it, has no dependency. */
export function noDependencies({ project }: GraphReport, filters: readonly string[]): string {
  return `no ${filters.length ? "such " : ""}dependencies in ${project}`;
}
