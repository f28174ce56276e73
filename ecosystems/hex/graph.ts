import type { Graph } from "../../plugin.ts";
import type { Lock } from "./lockfile.ts";

/** The locked packages, each under its application's name. */
export function graphOf(lock: Lock | undefined): Graph {
  if (!lock) {
    return {
      packages: [],
      incomplete: "without a lockfile only direct packages are known; `mix deps.get` writes one",
    };
  }
  const packages = [...lock.entries].map(([id, { needs = [], ...release }]) => ({
    ...release,
    id,
    dependencies: needs.filter(({ app }) => lock.entries.has(app)).map(({ app, constraint }) => ({
      node: app,
      constraint,
    })),
  }));
  const silent = [...lock.entries].filter(([, { needs }]) => !needs).map(([app]) => app);
  if (!silent.length) return { packages };
  const names = silent.slice(0, 5).join(", ") + (silent.length > 5 ? " and others" : "");
  return {
    packages,
    incomplete: `the lock does not record the dependencies of ${names}; \`mix deps.tree\` shows them`,
  };
}
