import type { Checksum, Finding, Graph, NewerFormatFact, Source } from "../../plugin.ts";
import { withoutPlatform } from "./names.ts";
import { gitSource, registrySource } from "./sources.ts";
import { gemVersions } from "./versions.ts";

/** The newest major version of Bundler whose lockfiles are known. */
const NEWEST_BUNDLER = 4;
const SOURCE_SECTIONS = new Set(["GEM", "GIT", "PATH", "PLUGIN SOURCE"]);
const OTHER_SECTIONS = new Set(["PLATFORMS", "DEPENDENCIES", "CHECKSUMS", "RUBY VERSION", "BUNDLED WITH"]);
const SECTIONS = SOURCE_SECTIONS.union(OTHER_SECTIONS);
/** How many of a gem's versions are searched, so that a huge lockfile cannot take quadratic time. */
const MAX_VERSIONS = 50;
/** `name (version or range)! checksum`, with all but the name optional. */
const ENTRY = /^(\w[\w.-]*)(?:\s+\(([^()]*)\))?!?(?:\s+(\w+=\S+))?$/;

/** One version of a gem, whatever its platforms. */
export interface LockedGem {
  readonly name: string;
  readonly version: string;
  readonly source: Source | undefined;
  /** The folder, for a gem that is part of the project. */
  readonly path: string | undefined;
  /** Its dependencies, each with its range. */
  readonly dependencies: Map<string, string | undefined>;
  readonly checksums: Checksum[];
}

export interface Lock {
  /** A name has several versions only where platforms differ. */
  readonly gems: Map<string, LockedGem[]>;
  /** What the Gemfile asked for when the lockfile was written. */
  readonly direct: Map<string, string | undefined>;
  /** The version of Bundler that wrote it. */
  bundler?: string;
  /** The first thing in it that could not be read. */
  problem?: Omit<Finding, "file"> | Omit<NewerFormatFact, "file">;
}

interface Section {
  readonly title: string;
  readonly line: number;
  readonly rows: { readonly text: string; readonly line: number }[];
}

/** Reads a Gemfile.lock. Lines are told apart by their form, so indentation does not matter. */
export function parseLock(text: string): Lock {
  const lock: Lock = { gems: new Map(), direct: new Map() };
  const sections = splitSections(text);
  for (const section of sections) if (SOURCE_SECTIONS.has(section.title)) readSource(section, lock);
  for (const { title, line, rows } of sections) {
    if (title === "DEPENDENCIES") {
      for (const [name, range] of rows.map((row) => parseEntry(row, lock))) if (name) lock.direct.set(name, range);
    } else if (title === "CHECKSUMS") rows.forEach((row) => readChecksum(parseEntry(row, lock), lock));
    else if (title === "BUNDLED WITH") lock.bundler = rows[0]?.text;
    else if (!title && rows.length) markInvalid(lock, rows[0].line, "it does not start with a section such as GEM");
    else if (title && !SECTIONS.has(title)) {
      lock.problem ??= { code: "newer-format", line, feature: `a section named ${title}` };
    }
  }
  if (parseInt(lock.bundler ?? "") > NEWEST_BUNDLER) {
    lock.problem ??= { code: "newer-format", feature: `the format of Bundler ${lock.bundler}` };
  }
  return lock;
}

function markInvalid(lock: Lock, line: number, cause: string): void {
  const fix = "restore it from git, or run `bundle lock`";
  lock.problem ??= { code: "unreadable", line, message: `not a valid lockfile: ${cause}`, fix };
}

function splitSections(content: string): Section[] {
  const sections: Section[] = [{ title: "", line: 1, rows: [] }];
  content.split("\n").forEach((raw, index) => {
    const text = raw.replace(/(?:^|\s)#.*/, "").trim();
    if (SECTIONS.has(text) || /^[A-Z][A-Z ]*$/.test(raw.trimEnd())) {
      sections.push({ title: text, line: index + 1, rows: [] });
    } else if (text) sections[sections.length - 1].rows.push({ text, line: index + 1 });
  });
  return sections;
}

function parseEntry(row: Section["rows"][number], lock: Lock): (string | undefined)[] {
  const match = ENTRY.exec(row.text);
  if (!match) markInvalid(lock, row.line, "expected a gem's name, with its version in parentheses");
  return match?.slice(1).map((part) => part?.trim()) ?? [];
}

function readSource({ title, line, rows }: Section, lock: Lock): void {
  const start = rows.findIndex((row) => row.text === "specs:");
  if (start < 0) return markInvalid(lock, line, `the ${title} section has no \`specs:\``);
  const settings = rows.slice(0, start).map(({ text }) => /^(\w+):\s*(.*)/.exec(text)?.slice(1) ?? []);
  const all = (key: string): string[] => settings.filter(([name]) => name === key).map(([, value]) => value);
  const [[remote = ""], [commit], [glob]] = [all("remote"), all("revision"), all("glob")];
  const ref = all("tag")[0] ?? all("branch")[0] ?? all("ref")[0];
  const path = title === "PATH" ? remote : undefined;
  const remotes = title === "PATH" ? [] : all("remote");
  const source = title === "GIT" ? gitSource(remote, { commit, ref, glob }) : registrySource(remotes);
  let current: LockedGem | undefined;
  for (const row of rows.slice(start + 1)) {
    const [name, detail] = parseEntry(row, lock);
    if (!name) continue;
    if (!detail || !/^\d/.test(detail)) {
      current?.dependencies.set(name, detail);
      continue;
    }
    const version = withoutPlatform(detail);
    const versions = lock.gems.getOrInsert(name, []);
    current = versions.slice(-MAX_VERSIONS).find((gem) => gem.version === version);
    if (current) continue;
    current = { name, version, source, path, dependencies: new Map(), checksums: [] };
    versions.push(current);
  }
}

function readChecksum([name = "", version = "", digests]: readonly (string | undefined)[], lock: Lock): void {
  const value = digests?.match(/\bsha256=([0-9a-f]+)/i)?.[1].toLowerCase();
  const gem = lock.gems.get(name)?.slice(0, MAX_VERSIONS).find((one) => one.version === withoutPlatform(version));
  if (value) gem?.checksums.push({ algorithm: "sha256", value, file: `${name}-${version}.gem` });
}

/** The locked versions of a gem. Bundler's own version is listed separately, under BUNDLED WITH. */
export function lockedVersions(name: string, { gems, bundler: version }: Lock): LockedGem[] {
  if (name !== "bundler" || gems.has(name) || !version || !gemVersions.isExact(version)) return gems.get(name) ?? [];
  return [{ name, version, source: undefined, path: undefined, dependencies: new Map(), checksums: [] }];
}

/** A locked gem's id in the graph. */
export function nodeId({ name, version }: LockedGem): string {
  return `${name}@${version}`;
}

/** The graph of the locked gems, without those that are part of the project. */
export function buildGraph(lock: Lock | undefined): Graph {
  if (!lock) {
    return { packages: [], incomplete: "without a lockfile only direct gems are known; `bundle lock` writes one" };
  }
  const external = (name: string): LockedGem[] => lockedVersions(name, lock).filter(({ path }) => path === undefined);
  const isBundlerUsed = lock.direct.has("bundler") && !lock.gems.has("bundler");
  const names = new Set([...lock.gems.keys(), ...isBundlerUsed ? ["bundler"] : []]);
  const packages = [...names].flatMap(external).map((gem) => ({
    id: nodeId(gem),
    name: gem.name,
    version: gem.version,
    source: gem.source,
    checksums: gem.checksums.length ? gem.checksums : undefined,
    dependencies: [...gem.dependencies].flatMap(([name, constraint]) =>
      names.has(name) ? external(name).map((needed) => ({ node: nodeId(needed), constraint })) : []
    ),
  }));
  return { packages };
}
