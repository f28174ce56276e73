import type { ChainStep, DirectDeclaration, GraphReport, UsedPackage } from "../../commands/project/mod.ts";
import { shortList } from "../../kit/mod.ts";
import { printable } from "../../util/mod.ts";
import { columns, wrap } from "../terminal/output.ts";

/** A longer chain is shown without its middle, unless `-v` is given. */
const STEPS_AT_EACH_END = 10;

/** `name@version`, made printable. */
export function formatPackage({ name, version }: Pick<UsedPackage, "name" | "version">): string {
  return printable(version === null ? name : `${name}@${version}`);
}

/** `prefix`, then text that is already printable. On a terminal it is wrapped, and later lines start with `indent`. */
export function paragraph(prefix: string, text: string, indent = " ".repeat(prefix.length)): string {
  const width = columns();
  return prefix + (width ? wrap(text, width - Math.max(prefix.length, indent.length)).join(`\n${indent}`) : text);
}

/** `a@1 > b@2`. With `verbose`, it has every step and the range that each was asked for with. */
export function formatChain(steps: readonly ChainStep[], verbose: boolean): string {
  if (verbose) {
    return steps.map((step) => formatPackage(step) + (step.constraint ? ` (${printable(step.constraint)})` : "")).join(
      " > ",
    );
  }
  const middle = steps.length - 2 * STEPS_AT_EACH_END;
  if (middle < 2) return steps.map(formatPackage).join(" > ");
  const [start, end] = [steps.slice(0, STEPS_AT_EACH_END), steps.slice(-STEPS_AT_EACH_END)];
  return [...start.map(formatPackage), `(${middle} more)`, ...end.map(formatPackage)].join(" > ");
}

export function formatCategories(declarations: readonly DirectDeclaration[]): string {
  return [...new Set(declarations.map(({ category }) => category))].join(", ");
}

/** The first `limit` distinct items, and how many more there are. */
export function distinctList(items: readonly string[], limit?: number): string {
  return shortList([...new Set(items)], { limit });
}

/** The message for a project that has no dependency, or none that matches the filters. */
export function noDependencies({ project }: Pick<GraphReport, "project">, filters: readonly string[]): string {
  return `no ${filters.length ? "such " : ""}dependencies in ${project}`;
}
