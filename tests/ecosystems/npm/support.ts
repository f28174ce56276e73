import npm from "../../../ecosystems/npm/mod.ts";
import { scanFiles } from "../../support/plugin.ts";

export const COMMIT = "0123456789abcdef0123456789abcdef01234567";
export const SHA512 = "ab".repeat(64);
export const INTEGRITY = `sha512-${Uint8Array.fromHex(SHA512).toBase64()}`;

function label({ ecosystem, name, version }) {
  return `${ecosystem ? `${ecosystem}:` : ""}${name}@${version}`;
}

/** A scan with its graph, and its rows, edges and findings as sorted text. */
export async function scan(files) {
  const result = await scanFiles(npm, files, { graph: true });
  const nodes = new Map(result.graph.packages.map((node) => [node.id, node]));
  return {
    ...result,
    rows: result.dependencies.map((row) => `${label(row)} ${row.category}`).sort(),
    edges: result.graph.packages
      .flatMap((node) => node.dependencies.map((edge) => `${label(node)} > ${label(nodes.get(edge.node))}`)).sort(),
    codes: result.findings.map((finding) => finding.code).sort(),
    row: (name) => result.dependencies.find((row) => row.name === name),
  };
}

/** A package.json and the package-lock.json that has these packages at the top. */
export function npmProject(manifest, packages) {
  const placed = Object.entries(packages).map(([name, record]) => [`node_modules/${name}`, record]);
  return {
    "package.json": manifest,
    "package-lock.json": { lockfileVersion: 3, packages: { "": manifest, ...Object.fromEntries(placed) } },
  };
}
