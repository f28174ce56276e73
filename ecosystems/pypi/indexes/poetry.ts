import type { RegistryContext } from "../../../plugin.ts";
import { type Index, indexesInTables, PYPI_INDEX, type Tool } from "./tool.ts";

/** Poetry merges its primary sources, and asks a supplemental one only if no version fits so far. */
export async function readPoetry({ project }: RegistryContext): Promise<Tool> {
  const [pyproject, hasLock] = await Promise.all([project.toml("pyproject.toml"), project.exists("poetry.lock")]);
  const sources = indexesInTables(pyproject?.at("tool", "poetry", "source")).map(({ table, ...index }) => {
    const before15 = ["default", "secondary"].find((flag) => table.at(flag).boolean());
    return { ...index, priority: table.at("priority").text()?.toLowerCase() ?? before15 ?? "primary" };
  });
  const at = (...priorities: string[]): Index[] =>
    priorities.flatMap((wanted) => sources.filter(({ priority }) => priority === wanted));
  const primary = at("default", "primary");
  const addsPyPI = primary.length === 0 && !sources.some(({ name }) => name?.toLowerCase() === "pypi");
  const merged = [...addsPyPI ? [PYPI_INDEX] : primary, ...at("secondary")];
  return {
    indexes: sources,
    hasLock,
    isMentioned: pyproject?.at("tool", "poetry").exists,
    groups: () =>
      [merged, ...at("supplemental").map((index) => [index])].map((indexes) => ({ indexes, endsAt: "version" })),
    goesOn: (status) => status === 401 || status === 403,
  };
}
