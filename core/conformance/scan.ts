import assert from "node:assert/strict";
import type { Ecosystem, Finding, Scan } from "../api/mod.ts";
import { formatSpec } from "../model/spec.ts";
import { FindingCollector } from "../pipeline/scan/facts.ts";
import { affectsRows } from "../pipeline/scan/findings.ts";
import { CATEGORIES } from "../pipeline/scan/rows.ts";
import { bareHost, type Contents, filesOf, given, NOWHERE } from "./surroundings.ts";
import type { Samples } from "./types.ts";
import { conflicted, damaged, savedOtherwise } from "./variants.ts";

type Scanned = Scan & { readonly findings: readonly Finding[] };

export async function checkScan(ecosystem: Ecosystem, { projects = [] }: Samples): Promise<void> {
  assert.ok(projects.length || !ecosystem.manifests.length, "the samples have no project");
  for (const { files, dependencies } of projects) {
    for (const wantsGraph of [false, true]) {
      const scan = await scanOf(ecosystem, files, wantsGraph);
      assert.deepEqual(scan.findings.filter(affectsRows), []);
      assert.deepEqual(specsOf(scan), dependencies.toSorted());
      for (const file of [...scan.dependencies.map((d) => d.manifest), ...scan.locks?.map((l) => l.file) ?? []]) {
        assert.ok(Object.hasOwn(files, file), `the scan names ${file}, which is none of the project's files`);
      }
    }
  }
}

export async function checkEncodings(ecosystem: Ecosystem, { projects = [] }: Samples): Promise<void> {
  for (const { files } of projects) {
    const clean = await scanOf(ecosystem, files);
    for (const [description, variant] of savedOtherwise(files)) {
      await given(description, async () => assert.deepEqual(await scanOf(ecosystem, variant), clean));
    }
  }
}

export async function checkBrokenFiles(ecosystem: Ecosystem, { projects = [] }: Samples): Promise<void> {
  for (const { files, dependencies } of projects) {
    for (const [description, variant] of damaged(files)) {
      await given(description, async () => assertResolves(await scanOf(ecosystem, variant)));
    }
    for (const [description, variant] of conflicted(files)) {
      await given(description, async () => {
        const scan = await scanOf(ecosystem, variant);
        const isUnchanged = specsOf(scan).join() === dependencies.toSorted().join();
        assert.ok(isUnchanged || scan.findings.some(affectsRows), "the dependencies changed, and no finding says why");
      });
    }
  }
}

export async function checkGraph(ecosystem: Ecosystem, { projects = [] }: Samples): Promise<void> {
  for (const { files } of projects) {
    const scan = await scanOf(ecosystem, files);
    assertResolves(scan);
    if (!scan.graph || scan.graph.incomplete) continue;
    const packages = new Map(scan.graph.packages.map((locked) => [locked.id, locked]));
    for (const { name, version, node = "" } of scan.dependencies) {
      const locked = packages.get(node);
      assert.ok(locked, `${name} has no \`node\`, though the graph does not say that it is incomplete`);
      assert.deepEqual([locked.name, locked.version], [name, version]);
    }
  }
}

/** The scan, held to its types: a plugin may be plain JavaScript, and outside data has none. */
async function scanOf(ecosystem: Ecosystem, contents: Contents, wantsGraph = true): Promise<Scanned> {
  const collector = new FindingCollector();
  const { report } = collector;
  const project = { ...filesOf(contents, report), folder: NOWHERE, host: bareHost(), wantsGraph, report };
  const scan = await ecosystem.scan(project);
  for (const { name, version } of [...scan.dependencies, ...scan.graph?.packages ?? []]) {
    assert.ok(typeof name === "string", "a package's name is no string");
    assert.ok(version === null || typeof version === "string", `${name}'s version is neither a string nor null`);
  }
  for (const { name, category, constraint } of scan.dependencies) {
    assert.ok(CATEGORIES.includes(category), `${name}'s category is none of ${CATEGORIES.join(", ")}`);
    assert.ok(
      constraint === null || typeof constraint === "string",
      `${name}'s constraint is neither a string nor null`,
    );
  }
  return { ...scan, findings: await collector.finish(project) };
}

function assertResolves({ dependencies, graph }: Scan): void {
  const packages = graph?.packages ?? [];
  const ids = new Set(packages.map(({ id }) => id));
  assert.equal(ids.size, packages.length, "two packages of the graph share an id");
  for (const { node } of [...dependencies, ...packages.flatMap((locked) => locked.dependencies)]) {
    assert.ok(node === undefined || ids.has(node), `the graph has no package with the id ${node}`);
  }
}

function specsOf({ dependencies }: Scan): string[] {
  return [...new Set(dependencies.map(({ name, version }) => formatSpec({ name, version })))].sort();
}
