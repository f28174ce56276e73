import type { Data } from "../../plugin.ts";
import type { Workspace } from "./workspace.ts";

/** The range of each package, by the catalog's name. */
export type Catalogs = ReadonlyMap<string, ReadonlyMap<string, string>>;

/** The catalogs of pnpm, Yarn, Bun and Deno, which share one shape but live in different files. */
export function catalogsOf({ root, pnpm, yarn }: Workspace): Catalogs {
  const catalogs = new Map<string, Map<string, string>>();
  for (const holder of [root.deno?.data, root.node?.data, root.node?.data.at("workspaces"), yarn, pnpm]) {
    if (!holder) continue;
    const tables: [string, Data][] = [["default", holder.at("catalog")], ...holder.at("catalogs").entries()];
    for (const [name, table] of tables) {
      const catalog = catalogs.get(name) ?? new Map<string, string>();
      for (const [key, range] of table.entries()) catalog.set(key, range.text() ?? "*");
      catalogs.set(name, catalog);
    }
  }
  return catalogs;
}
