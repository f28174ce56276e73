import assert from "node:assert/strict";
import type { Ecosystem, Plugin } from "../api/mod.ts";
import { PluginSet } from "../context/plugins/plugin_set.ts";
import { checkGarbledReplies, checkMissingPackage } from "./registry.ts";
import { checkBrokenFiles, checkEncodings, checkGraph, checkScan, checkTree } from "./scan.ts";
import type { ConformanceCheck, Samples } from "./types.ts";
import { checkOrder, checkRanges } from "./versions.ts";

const CHECKS: readonly (readonly [string, (ecosystem: Ecosystem, samples: Samples) => void | Promise<void>])[] = [
  ["registers an ecosystem that takes its own names", checkNames],
  ["orders versions", checkOrder],
  ["reads ranges", checkRanges],
  ["scans the sample projects", checkScan],
  ["scans files alike with a BOM, with CRLF and in UTF-16", checkEncodings],
  ["scans broken files without throwing", checkBrokenFiles],
  ["gives a graph whose ids resolve", checkGraph],
  ["finds the package in its repository's tree", checkTree],
  ["takes a 404 for a package that is not there", checkMissingPackage],
  ["explains a garbled reply", checkGarbledReplies],
];

/**
 * Returns the checks for a plugin's ecosystem. Nothing happens until one is run. They read none of the user's files
 * and write nothing, and every request goes to their own server on loopback.
 */
export function conformanceChecks(plugin: Plugin, samples: Samples): ConformanceCheck[] {
  return CHECKS.map(([name, check]) => ({
    name,
    run: async () => check(await loadEcosystem(plugin, samples), samples),
  }));
}

async function loadEcosystem(plugin: Plugin, { ecosystem: id }: Samples): Promise<Ecosystem> {
  const registry = new PluginSet();
  await registry.use(plugin, "the plugin");
  const found = [...registry.ecosystems.values()].find((ecosystem) => id === undefined || ecosystem.id === id);
  assert.ok(found, `the plugin registers no ecosystem${id ? ` with the id \`${id}\`` : ""}`);
  return found;
}

function checkNames(ecosystem: Ecosystem, { release: { name, version } }: Samples): void {
  assert.equal(ecosystem.nameProblem?.(name), undefined, `\`nameProblem\` refuses ${name}`);
  assert.equal(ecosystem.normalizeName?.(name) ?? name, name, `\`normalizeName\` changes the registry's own ${name}`);
  assert.equal(ecosystem.normalizeVersion?.(version) ?? version, version, `\`normalizeVersion\` changes ${version}`);
  assert.ok(ecosystem.tagNames?.(name).length ?? true, `\`tagNames\` has none for ${name}`);
}
