import type { Category, Project } from "@studydeps/cli";
import { isPlatform, nameProblem } from "./names.ts";

/** One line of `require` or `require-dev`. */
export interface Requirement {
  readonly name: string;
  readonly constraint: string;
  readonly category: Category;
  readonly manifest: string;
}

/** The requirements that are on packages. Those with an impossible name are reported. */
export function requirementsOf(
  project: Project,
  links: ReadonlyMap<string, string>,
  category: Category,
  manifest: string,
): Requirement[] {
  return [...links].flatMap(([name, constraint]) => {
    if (isPlatform(name)) return [];
    const problem = nameProblem(name);
    if (!problem) return { name, constraint, category, manifest };
    const message = `the requirement ${name} was left out: ${problem}`;
    project.report({ code: "unresolved", file: manifest, message, fix: "composer validate" });
    return [];
  });
}
