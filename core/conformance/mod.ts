import assert from "node:assert/strict";
import type { Ecosystem, Plugin } from "../api/mod.ts";
import { PluginSet } from "../context/mod.ts";
import { emptyHost, withInput } from "./fixtures.ts";
import { checkGarbledReplies, checkMissingPackage } from "./registry.ts";
import { checkBrokenFiles, checkEncodings, checkGraph, checkScan, checkTree } from "./scan.ts";
import type { ConformanceCheck, Samples } from "./types.ts";

export type { ConformanceCheck, ProjectSample, RangeSample, Samples } from "./types.ts";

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

const ODD_TEXTS = [
  "",
  " ",
  "latest",
  "not a version",
  ">=",
  "^",
  "[",
  "1..2",
  "-1",
  "__proto__",
  "\0",
  "9".repeat(400),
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

async function checkOrder(ecosystem: Ecosystem, { versions, prereleases = [] }: Samples): Promise<void> {
  assert.ok(versions.length > 1, "the samples need two versions or more");
  const scheme = await ecosystem.versions(emptyHost());
  const order = (a: string, b: string): number => Math.sign(scheme.compare(a, b)) + 0;
  for (const [index, version] of versions.entries()) {
    assert.ok(scheme.isExact(version), `\`isExact\` refuses ${version}`);
    const isPrerelease = prereleases.includes(version);
    assert.equal(scheme.isPrerelease(version), isPrerelease, `\`isPrerelease\` is wrong for ${version}`);
    assert.ok(order("not a version", version) < 0, `text that is not a version must sort before ${version}`);
    for (const later of versions.slice(index + 1)) {
      assert.ok(order(version, later) < 0, `${version} must sort before ${later}`);
    }
  }

  const all = [...versions, ...ODD_TEXTS];
  for (const a of all) {
    for (const b of all) {
      await withInput(JSON.stringify([a, b]), () => {
        assert.equal(order(a, b) + order(b, a), 0, "`compare` must change its sign when its arguments are swapped");
        const broken = all.find((c) => order(a, b) <= 0 && order(b, c) <= 0 && order(a, c) > 0);
        assert.equal(broken, undefined, `\`compare\` is not transitive with ${JSON.stringify(broken)}`);
      });
    }
  }
}

async function checkRanges(ecosystem: Ecosystem, { versions, ranges = [] }: Samples): Promise<void> {
  const scheme = await ecosystem.versions(emptyHost());
  for (const { range, admits, refuses } of ranges) {
    for (const version of admits) {
      assert.equal(scheme.satisfies(version, range), true, `${range} must admit ${version}`);
    }
    for (const version of refuses) {
      assert.equal(scheme.satisfies(version, range), false, `${range} must refuse ${version}`);
    }
    const lowest = scheme.lowest(range);
    const below = admits.find((version) =>
      lowest && !scheme.isPrerelease(version) && scheme.compare(version, lowest) < 0
    );
    assert.equal(below, undefined, `${range} admits ${below}, below its \`lowest\`, ${lowest}`);
  }
  for (const text of ODD_TEXTS) {
    await withInput(JSON.stringify(text), () => {
      scheme.isExact(text);
      scheme.isPrerelease(text);
      scheme.lowest(text);
      for (const answer of [scheme.satisfies(versions[0], text), scheme.satisfies(text, ranges[0]?.range ?? "")]) {
        assert.ok(answer === undefined || typeof answer === "boolean", "`satisfies` must give a boolean or undefined");
      }
    });
  }
}
