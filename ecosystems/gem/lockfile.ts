import type { Checksum, Finding, Source } from "../../plugin.ts";
import { withoutPlatform } from "./names.ts";
import { gitSource, registrySource } from "./sources.ts";
import { gemVersions } from "./versions.ts";

const NEWEST_BUNDLER = 4;
const SOURCE_SECTIONS = new Set(["GEM", "GIT", "PATH", "PLUGIN SOURCE"]);
const SECTIONS = new Set([
  ...SOURCE_SECTIONS,
  "PLATFORMS",
  "DEPENDENCIES",
  "CHECKSUMS",
  "RUBY VERSION",
  "BUNDLED WITH",
]);
const ENTRY = /^(\w[\w.-]*)(?:\s+\(([^()]*)\))?!?(?:\s+(\w+=\S+))?$/;

/** One version of a gem, whatever its platforms. */
export interface LockedGem {
  readonly name: string;
  readonly version: string;
  readonly source: Source | undefined;
  /** The folder, for a gem that is part of the project. */
  readonly path: string | undefined;
  /** What it needs, with the ranges. */
  readonly needs: Map<string, string | undefined>;
  readonly checksums: Checksum[];
}

export interface Lock {
  /** A name has several versions only where platforms differ. */
  readonly gems: Map<string, LockedGem[]>;
  /** What the Gemfile asked for when the lock was written. */
  readonly direct: Map<string, string | undefined>;
  /** The version of Bundler that wrote it. */
  bundler?: string;
  problem?: Omit<Finding, "file">;
}

interface Section {
  readonly title: string;
  readonly line: number;
  readonly rows: { readonly text: string; readonly line: number }[];
}

/** Reads a Gemfile.lock. Lines are told apart by their form, so indentation does not matter. */
export function parseLock(text: string): Lock {
  const lock: Lock = { gems: new Map(), direct: new Map() };
  const sections = sectionsOf(text);
  for (const section of sections) if (SOURCE_SECTIONS.has(section.title)) readSource(section, lock);
  for (const { title, line, rows } of sections) {
    if (title === "DEPENDENCIES") {
      for (const [name, range] of rows.map((row) => entry(row, lock))) if (name) lock.direct.set(name, range);
    } else if (title === "CHECKSUMS") rows.forEach((row) => readChecksum(entry(row, lock), lock));
    else if (title === "BUNDLED WITH") lock.bundler = rows[0]?.text;
    else if (!title && rows.length) broken(lock, rows[0].line, "it does not start with a section such as GEM");
    else if (title && !SECTIONS.has(title)) newer(lock, line, `has a section ${title}, which is not known`);
  }
  if (parseInt(lock.bundler ?? "") > NEWEST_BUNDLER) newer(lock, undefined, `was written by Bundler ${lock.bundler}`);
  return lock;
}

function broken(lock: Lock, line: number, cause: string): void {
  lock.problem ??= {
    code: "unreadable",
    line,
    message: `not a valid lock: ${cause}`,
    fix: "restore it from git, or run `bundle lock`",
  };
}

function newer(lock: Lock, line: number | undefined, cause: string): void {
  lock.problem ??= {
    code: "newer-format",
    line,
    message: `${cause}, so it may be read incompletely`,
    fix: "update study-deps",
  };
}

function sectionsOf(content: string): Section[] {
  const sections: Section[] = [{ title: "", line: 1, rows: [] }];
  content.split("\n").forEach((raw, index) => {
    const text = raw.replace(/(?:^|\s)#.*/, "").trim();
    if (SECTIONS.has(text) || /^[A-Z][A-Z ]*$/.test(raw.trimEnd())) {
      sections.push({ title: text, line: index + 1, rows: [] });
    } else if (text) sections.at(-1)!.rows.push({ text, line: index + 1 });
  });
  return sections;
}

function entry(row: Section["rows"][number], lock: Lock): (string | undefined)[] {
  const match = ENTRY.exec(row.text);
  if (!match) broken(lock, row.line, "expected a gem's name, with its version in parentheses");
  return match?.slice(1).map((part) => part?.trim()) ?? [];
}

function readSource({ title, line, rows }: Section, lock: Lock): void {
  const start = rows.findIndex((row) => row.text === "specs:");
  if (start < 0) return broken(lock, line, `the ${title} section has no \`specs:\``);
  const settings = rows.slice(0, start).map(({ text }) => /^(\w+):\s*(.*)/.exec(text)?.slice(1) ?? []);
  const all = (key: string): string[] => settings.filter(([name]) => name === key).map(([, value]) => value);
  const [[remote = ""], [commit], [glob]] = [all("remote"), all("revision"), all("glob")];
  const ref = all("tag")[0] ?? all("branch")[0] ?? all("ref")[0];
  const source = title === "GIT"
    ? gitSource(remote, { commit, ref, glob })
    : title === "PATH"
    ? undefined
    : registrySource(all("remote"));
  let current: LockedGem | undefined;
  for (const row of rows.slice(start + 1)) {
    const [name, detail] = entry(row, lock);
    if (!name) continue;
    if (!detail || !/^\d/.test(detail)) {
      current?.needs.set(name, detail);
      continue;
    }
    const version = withoutPlatform(detail);
    const versions = lock.gems.get(name) ?? [];
    current = versions.slice(-50).find((gem) => gem.version === version);
    if (current) continue;
    current = { name, version, source, path: title === "PATH" ? remote : undefined, needs: new Map(), checksums: [] };
    versions.push(current);
    lock.gems.set(name, versions);
  }
}

function readChecksum([name = "", version = "", digests]: readonly (string | undefined)[], lock: Lock): void {
  const value = digests?.match(/\bsha256=([0-9a-f]+)/i)?.[1].toLowerCase();
  const gem = lock.gems.get(name)?.slice(0, 50).find((one) => one.version === withoutPlatform(version));
  if (value) gem?.checksums.push({ algorithm: "sha256", value, file: `${name}-${version}.gem` });
}

/** The locked versions of a gem. Bundler's own is kept apart, under BUNDLED WITH. */
export function lockedAs(name: string, { gems, bundler: version }: Lock): LockedGem[] {
  if (name !== "bundler" || gems.has(name) || !version || !gemVersions.isExact(version)) return gems.get(name) ?? [];
  return [{ name, version, source: undefined, path: undefined, needs: new Map(), checksums: [] }];
}
