import plugin from "../../../ecosystems/pypi/mod.ts";
import { scanFiles } from "../../support/plugin.ts";

export { plugin };
export const COMMIT = "0123456789abcdef0123456789abcdef01234567";

export function scan(files, options = {}) {
  return scanFiles(plugin, files, { graph: true, ...options });
}

/** Each distinct declaration as `name@version category`, sorted. */
export function rows({ dependencies }) {
  return [...new Set(dependencies.map(({ name, version, category }) => `${name}@${version} ${category}`))].sort();
}

/** Each finding as `code file[:line]`. */
export function findings(scanned) {
  return scanned.findings.map(({ code, file, line }) => `${code} ${file}${line ? `:${line}` : ""}`).sort();
}

export function edges({ graph }) {
  return graph.packages.flatMap(({ id, dependencies }) =>
    dependencies.map(({ node, constraint }) => `${id} > ${node}${constraint ? ` ${constraint}` : ""}`)
  ).sort();
}

export function dependency({ dependencies }, name) {
  return dependencies.find((each) => each.name === name);
}

export function pyproject(requirements, more = "") {
  return `[project]\nname = "app"\nversion = "1.0"\ndependencies = ${JSON.stringify(requirements)}\n${more}\n`;
}

export function locked(name, version, more = "") {
  return `[[package]]\nname = "${name}"\nversion = "${version}"\n${more}\n`;
}
