import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import type { Declaration, Ecosystem, Finding, Scan } from "../api/mod.ts";
import { nameOf } from "../io/mod.ts";
import { formatSpec } from "../model/mod.ts";
import { affectsRows, CATEGORIES, FindingCollector } from "../pipeline/mod.ts";
import { matchesWildcard } from "../util/mod.ts";
import { type Contents, emptyHost, NOWHERE, sampleFiles, withInput } from "./fixtures.ts";
import type { Samples } from "./types.ts";

type Scanned = Scan & { readonly findings: readonly Finding[] };

export async function checkScan(ecosystem: Ecosystem, { projects = [] }: Samples): Promise<void> {
  assert.ok(projects.length || !ecosystem.manifests.length, "the samples have no project");
  for (const { files, dependencies } of projects) {
    for (const wantsGraph of [false, true]) {
      const scan = await runScan(ecosystem, files, wantsGraph);
      assert.deepEqual(scan.findings.filter(affectsRows), []);
      assert.deepEqual(sortedSpecs(scan), dependencies.toSorted());
      for (const file of [...scan.dependencies.map((d) => d.manifest), ...scan.locks?.map((l) => l.file) ?? []]) {
        assert.ok(Object.hasOwn(files, file), `the scan names ${file}, which is not one of the project's files`);
      }
    }
  }
}

export async function checkEncodings(ecosystem: Ecosystem, { projects = [] }: Samples): Promise<void> {
  for (const { files } of projects) {
    const clean = await runScan(ecosystem, files);
    await checkEach(reencoded(files), async (variant) => assert.deepEqual(await runScan(ecosystem, variant), clean));
  }
}

export async function checkBrokenFiles(ecosystem: Ecosystem, { projects = [] }: Samples): Promise<void> {
  for (const { files, dependencies } of projects) {
    await checkEach(damaged(files), async (variant) => assertResolves(await runScan(ecosystem, variant)));
    await checkEach(conflicted(files), async (variant) => {
      const scan = await runScan(ecosystem, variant);
      const isUnchanged = sortedSpecs(scan).join() === dependencies.toSorted().join();
      assert.ok(isUnchanged || scan.findings.some(affectsRows), "the dependencies changed, and no finding says why");
    });
  }
}

export async function checkGraph(ecosystem: Ecosystem, { projects = [] }: Samples): Promise<void> {
  for (const { files } of projects) {
    const scan = await runScan(ecosystem, files);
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

/** Scans the files and checks the result's types, since a plugin may pass on a mistyped value from a file. */
async function runScan(ecosystem: Ecosystem, contents: Contents, wantsGraph = true): Promise<Scanned> {
  const collector = new FindingCollector();
  const { report } = collector;
  const project = { ...sampleFiles(contents, report), folder: NOWHERE, host: emptyHost(), wantsGraph, report };
  const scan = await ecosystem.scan(project);
  const isStringOrNull = (value: unknown): boolean => value === null || typeof value === "string";
  for (const { name, version } of [...scan.dependencies, ...scan.graph?.packages ?? []]) {
    assert.ok(typeof name === "string", "a package's name is not a string");
    assert.ok(isStringOrNull(version), `${name}'s version is neither a string nor null`);
  }
  for (const { name, category, constraint } of scan.dependencies) {
    assert.ok(CATEGORIES.includes(category), `${name}'s category is not one of ${CATEGORIES.join(", ")}`);
    assert.ok(isStringOrNull(constraint), `${name}'s constraint is neither a string nor null`);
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

function sortedSpecs({ dependencies }: Scan): string[] {
  return [...new Set(dependencies.map(({ name, version }) => formatSpec({ name, version })))].sort();
}

export async function checkTree({ tree: reader }: Ecosystem, { tree, release }: Samples): Promise<void> {
  const manifests = Object.keys(tree).filter((path) =>
    reader.manifests.some((each) => matchesWildcard(each, nameOf(path)))
  );
  const read = async (contents: Contents): Promise<Declaration[]> =>
    (await Promise.all(manifests.map((path) => reader.read(path, sampleFiles(contents), emptyHost(), release.name))))
      .flat();

  const declared = await read(tree);
  const own = declared.find(({ name }) => name === release.name);
  assert.ok(own, `no manifest of the sample tree is read as declaring ${release.name}`);
  assert.equal(own.version ?? release.version, release.version, `${release.name} is read at ${own.version}`);
  await checkEach(reencoded(tree), async (variant) => assert.deepEqual(await read(variant), declared));
  await checkEach([...damaged(tree), ...conflicted(tree)], async (variant) => {
    for (const field of (await read(variant)).flatMap(({ name, version }) => [name, version])) {
      assert.ok(field === undefined || typeof field === "string", "a name or version must be a string or undefined");
    }
  });
}

async function checkEach(variants: readonly Variant[], check: (files: Contents) => Promise<void>): Promise<void> {
  for (const [description, files] of variants) await withInput(description, () => check(files));
}

type Variant = readonly [description: string, files: Contents];
type Texts = Readonly<Record<string, string>>;

const ENCODINGS: Readonly<Record<string, (text: string) => string | Uint8Array>> = {
  "a byte-order mark": (text) => `\ufeff${text}`,
  "CRLF line ends": (text) => text.replace(/\r?\n/g, "\r\n"),
  "UTF-16": (text) => new Uint8Array(Buffer.from(`\ufeff${text}`, "utf16le")),
};

const WRONG_CONTENTS = ["", "null", "[]", "{}", '"text"', "<html><body>Sign in</body></html>", "\0\x01\x02\xff"];
const WRONG_VALUES = ["null", "7", "[]", "{}", '""', "[null]", '"__proto__"'];
/** Each kind of damage is tried at no more than this many positions in a file, to keep the checks quick. */
const MAX_POSITIONS = 60;

/** The same files in other encodings and with other line ends. */
function reencoded(files: Texts): Variant[] {
  return Object.entries(ENCODINGS).map(([description, encode]) => [
    `files with ${description}`,
    Object.fromEntries(Object.entries(files).map(([path, text]) => [path, encode(text)])),
  ]);
}

/** Copies of the files, each with one file damaged in one way. They are the same on every run. */
function damaged(files: Texts): Variant[] {
  return Object.entries(files).flatMap(([path, text]) =>
    damagedTexts(text).map(([how, content]): Variant => [`${path} ${how}`, { ...files, [path]: content }])
  );
}

/** The files with a merge conflict in one of them. */
function conflicted(files: Texts): Variant[] {
  return Object.entries(files).map(([path, text]) => [
    `${path} with conflict markers`,
    { ...files, [path]: `<<<<<<< ours\n${text}\n=======\n${text}\n>>>>>>> theirs\n` },
  ]);
}

function damagedTexts(text: string): (readonly [string, string])[] {
  const lines = text.split("\n");
  const strings = [...text.matchAll(/"[^"\n]*"(?!\s*:)/g)];
  return [
    ...WRONG_CONTENTS.map((whole) => [`as ${JSON.stringify(whole)}`, whole] as const),
    ...spread(text.length).map((end) => [`cut off after ${end} characters`, text.slice(0, end)] as const),
    ...spread(lines.length).map((at) => [`without line ${at + 1}`, lines.toSpliced(at, 1).join("\n")] as const),
    ...spread(strings.length).flatMap((at) => {
      const { index, 0: string } = strings[at];
      return WRONG_VALUES.map((value) =>
        [`with ${value} for ${string}`, text.slice(0, index) + value + text.slice(index + string.length)] as const
      );
    }),
  ];
}

/** Positions below `length`, evenly spaced. */
function spread(length: number): number[] {
  const count = Math.min(length, MAX_POSITIONS);
  return Array.from({ length: count }, (_, index) => Math.floor(index * length / count));
}
