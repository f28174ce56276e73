import { FindingCollector } from "../../../../core/pipeline/scan/facts.ts";
import { scanGradle } from "../../../../ecosystems/maven/gradle/scan.ts";
import { host, treeOf } from "../../../support/plugin.ts";

/** The scan of these files, with its `findings`, and its `rows` as sorted `name version category` lines. */
export async function scan(files, { wantsGraph = false } = {}) {
  const { findings, report } = new FindingCollector();
  const result = await scanGradle({ ...treeOf(files), folder: "/code/shop", host, wantsGraph, report });
  return { ...result, findings, rows: rowsOf(result) };
}

export function rowsOf({ dependencies }) {
  return [...new Set(dependencies.map(({ name, version, category }) => `${name} ${version} ${category}`))].sort();
}

export function places(findings) {
  return findings.map(({ code, file, line }) => `${code} ${file}${line ? `:${line}` : ""}`);
}
