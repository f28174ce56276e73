import { splitName } from "./names.ts";
import type { Workspace } from "./workspace.ts";

/** A rule that forces a package to another version, or patches it. */
export interface Override {
  readonly file: string;
  /** The keys that lead to it in the file. */
  readonly keys: readonly string[];
  readonly name: string;
  /** The specifier that is forced, or the patch's file. */
  readonly value: string;
  readonly isPatch: boolean;
}

/** npm's and Bun's `overrides`, Yarn's `resolutions`, and pnpm's and Bun's own rules and patches. */
export function parseOverrides({ root, pnpm }: Workspace): Override[] {
  const overrides: Override[] = [];
  for (const holder of [root.node?.data, root.node?.data.at("pnpm"), pnpm]) {
    const file = holder === pnpm ? "pnpm-workspace.yaml" : "package.json";
    for (const section of ["overrides", "resolutions", "patchedDependencies"]) {
      const pending = holder ? [{ keys: [section], table: holder.at(section) }] : [];
      for (const { keys, table } of pending) {
        for (const [key, rule] of table.entries()) {
          const value = rule.text();
          // In npm's nested form, `.` is the enclosing package.
          const name = selectorTarget(key === "." ? keys[keys.length - 1] : key);
          if (rule.isTable) pending.push({ keys: [...keys, key], table: rule });
          else if (value && !key.startsWith("//")) {
            overrides.push({ file, keys: [...keys, key], name, value, isPatch: section === "patchedDependencies" });
          }
        }
      }
    }
  }
  return overrides;
}

/** The last package of a selector such as `a>b@^1` or `a/@scope/b`. */
function selectorTarget(selector: string): string {
  const parts = selector.split(/(?<![@\s|])>(?!=)/).at(-1)?.trim().split("/") ?? [];
  return splitName(parts.slice(parts.at(-2)?.startsWith("@") ? -2 : -1).join("/"))[0];
}

/** The packages whose peer ranges pnpm is set to ignore. A name may end in `*`. */
export function ignoredPeers({ root, pnpm }: Workspace): string[] {
  return [root.node?.data.at("pnpm"), pnpm].flatMap((holder) => {
    const rules = holder?.at("peerDependencyRules");
    if (!rules) return [];
    const allowed = rules.at("allowedVersions").entries().map(([selector]) => selectorTarget(selector));
    return [...rules.at("ignoreMissing").strings(), ...rules.at("allowAny").strings(), ...allowed];
  });
}
