import { writeFiles } from "../../../../support/folder.ts";

/** Makes the world's project an npm one. `locked` maps `name` or `outer/node_modules/name` to `[version, needs, more]`. */
export function lockProject(w, manifest, locked) {
  const entries = Object.entries(locked).map((
    [place, [version, dependencies, more]],
  ) => [`node_modules/${place}`, { version, dependencies, ...more }]);
  const lock = { lockfileVersion: 3, packages: { "": manifest, ...Object.fromEntries(entries) } };
  writeFiles(w.project, { "package.json": manifest, "package-lock.json": lock });
}

/** A cycle, a shared package, and two versions of `spore`. */
export function lockSampleGraph(w) {
  lockProject(w, { dependencies: { fern: "^1.0.0" }, devDependencies: { rake: "^3.0.0" } }, {
    "fern": ["1.0.0", { moss: "^2.0.0" }],
    "moss": ["2.1.0", { fern: "^1.0.0", spore: "*" }],
    "spore": ["0.3.0"],
    "rake": ["3.0.0", { moss: "^2.1.0", spore: "^0.2.0" }],
    "rake/node_modules/spore": ["0.2.5"],
  });
}

export function names(packages) {
  return packages.map(({ name, version }) => `${name}@${version}`);
}
