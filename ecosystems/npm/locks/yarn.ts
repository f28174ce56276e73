import { percentDecode } from "../../../kit.ts";
import type { Data } from "../../../plugin.ts";
import type { Declared } from "../manifest.ts";
import { npmNameOfJsr, splitName } from "../names.ts";
import { parseSpecifier, withoutPatch } from "../specifier.ts";
import { createEntry, declaredNames, highestIn, LOCAL, memoize, newerThan, parseRequirements } from "./entry.ts";
import type { Entry, Lock, LockContext, Requirement } from "./types.ts";

/** What both formats of yarn.lock share: entries that are found by descriptor, `name@range`. */
class YarnLock implements Lock {
  readonly #entries = new Map<string, Entry>();
  readonly #byName = new Map<string, Entry[]>();
  #required?: Set<Entry | undefined>;

  constructor(private readonly context: LockContext) {}

  add(descriptors: readonly string[], entry: Entry): void {
    const names = new Set<string>();
    for (const [name, range] of descriptors.map(splitName)) {
      this.#entries.getOrInsert(descriptorKey(name, range), entry);
      names.add(name);
    }
    for (const name of names) this.#byName.getOrInsert(name, []).push(entry);
  }

  /** Yarn 2 and later list a forced range in place of the one asked for. */
  resolve(name: string, range: string): Entry | undefined {
    return [range, ...this.context.forced.get(name) ?? []]
      .map((text) => this.#entries.get(descriptorKey(name, text))).find(Boolean);
  }

  find({ key, text, specifier }: Declared): Entry | undefined {
    const entry = this.resolve(key, text);
    if (entry || specifier.kind !== "registry" || !text.startsWith("jsr:")) return entry;
    return this.resolve(key, `${npmNameOfJsr(specifier.name)}@${specifier.range}`);
  }

  /** An entry in range; else one that no package depends on, which was direct before the range changed. */
  nearest({ key, specifier }: Declared): Entry | undefined {
    if (specifier.kind !== "registry") return undefined;
    const entries = (this.#byName.get(key) ?? []).filter(({ name }) => name === specifier.name);
    const inRange = highestIn(specifier.range, entries, this.context.semver);
    if (inRange || entries.length === 0) return inRange;
    this.#required ??= new Set(this.entries().flatMap((entry) => entry.requirements().map(({ target }) => target)));
    return entries.find((entry) => !this.#required?.has(entry));
  }

  entries(): Entry[] {
    return [...new Set(this.#entries.values())];
  }
}

/** One key for `name@^1` and `name@npm:^1`, patched or not. */
function descriptorKey(name: string, range: string): string {
  return `${name}@${withoutPatch(range).split("::")[0].replace(/^npm:/, "").trim() || "*"}`;
}

/** Reads the lockfile of Yarn 1. */
export function readYarnClassic(records: readonly YarnRecord[], context: LockContext): Lock {
  const lock = new YarnLock(context);
  for (const { descriptors, fields, tables } of records) {
    const [key, range] = splitName(descriptors[0]);
    const specifier = parseSpecifier(key, range);
    const resolved = fields.get("resolved");
    const isCommit = specifier.kind === "git" && /^https?:.*#[\da-f]{40}$/.test(resolved ?? "");
    const name = range.startsWith("npm:") && range.includes("@") ? splitName(range.slice("npm:".length))[0] : key;
    const requirements = (): Requirement[] =>
      ["dependencies", "optionalDependencies"].flatMap((section) => [...tables.get(section) ?? []])
        .map(([name, range]) => ({ name, range, target: lock.resolve(name, range) }));
    const entry = specifier.kind === "local" ? LOCAL : createEntry({
      id: descriptors[0],
      name: specifier.kind === "registry" && !specifier.ecosystem ? specifier.name : name,
      version: fields.get("version"),
      resolved: isCommit ? `git+${resolved}` : resolved,
      integrity: fields.get("integrity") ?? resolved?.split("#")[1],
      requirements,
    });
    lock.add(descriptors, entry);
  }
  return Object.assign(lock, { roots: () => findRoots(records) });
}

function findRoots(records: readonly YarnRecord[]): string[] {
  const required = new Set(records.flatMap(({ tables }) => [...tables.values()].flatMap((table) => [...table.keys()])));
  // An alias shares its record with the package that it stands for.
  return records.map(({ descriptors }) => descriptors.map((descriptor) => splitName(descriptor)[0]))
    .flatMap((names) => names.some((name) => required.has(name)) ? [] : names);
}

/** Reads the lockfile of Yarn 2 and later. Its checksums are of Yarn's own zip files, so they are not used. */
export function readYarnBerry(data: Data, context: LockContext): Lock {
  const lock = new YarnLock(context);
  const members = new Map<string, Data>();
  // A patched package shares the entry of its original, which is listed too.
  const byLocator = new Map<string, Entry>();
  const records = data.entries().filter(([key]) => key !== "__metadata");
  const isPatched = ([, record]: [string, Data]): number => record.at("resolution").text()?.includes("@patch:") ? 1 : 0;
  for (const [key, record] of records.sort((a, b) => isPatched(a) - isPatched(b))) {
    const [name, patched] = splitName(record.at("resolution").text() ?? locatorIn(key));
    const reference = withoutPatch(patched);
    if (reference.startsWith("workspace:")) members.set(reference.slice("workspace:".length), record);
    const id = `${name}@${reference}`;
    const entry = byLocator.get(id) ?? createEntry({
      id,
      name: reference.startsWith("jsr:") ? npmNameOfJsr(name) : name,
      version: record.at("version").text(),
      resolved: referenceAddress(reference),
      // Whoever depends on the package provides its peers, so the lockfile does not resolve them.
      requirements: () =>
        parseRequirements(record, lock.resolve.bind(lock)).map((requirement) =>
          requirement.peer ? { ...requirement, target: undefined } : requirement
        ),
    });
    byLocator.set(id, entry);
    lock.add(key.split(",").map((descriptor) => descriptor.trim()), entry);
  }
  return Object.assign(lock, {
    newerFormat: newerThan(10, data.at("__metadata", "version")),
    declaredKeys: memoize((folder) => declaredNames(members.get(folder || "."))),
  });
}

/** The locator for a record without a `resolution`: the first descriptor, with any alias resolved. */
function locatorIn(key: string): string {
  const descriptor = key.split(",")[0].trim();
  const specifier = parseSpecifier(...splitName(descriptor));
  if (specifier.kind !== "registry" || specifier.ecosystem) return descriptor;
  return `${specifier.name}@npm:${specifier.range}`;
}

function referenceAddress(reference: string): string | undefined {
  if (reference.startsWith("npm:")) return percentDecode(/[:&]__archiveUrl=([^&]*)/.exec(reference)?.[1] ?? "");
  return /^https?:.*[#&]commit=/.test(reference) ? `git+${reference}` : reference;
}

/** One entry of Yarn 1's yarn.lock. */
interface YarnRecord {
  /** The `name@range` descriptors that resolve to it. */
  readonly descriptors: readonly string[];
  readonly fields: Map<string, string>;
  /** Nested tables, such as `dependencies`. */
  readonly tables: Map<string, Map<string, string>>;
}

/** Parses the lockfile of Yarn 1, which looks like YAML but is not. It stops at the first line that is wrong. */
export function parseYarnClassic(text: string): YarnRecord[] | { line: number; message: string } {
  const records: YarnRecord[] = [];
  let table: { readonly indent: number; readonly values: Map<string, string> } | undefined;
  for (const [index, raw] of text.split("\n").entries()) {
    const line = index + 1;
    const content = raw.trim();
    if (content === "" || content.startsWith("#")) continue;
    const indent = raw.length - raw.trimStart().length;
    const words = splitWords(content);
    if (!words) return { line, message: "a quotation is not closed" };
    const opens = words.at(-1) === ":";
    const values = words.filter((word) => word !== ":");
    const record = records.at(-1);
    if (table && indent <= table.indent) table = undefined;
    if (opens && values.length > 0 && (indent === 0 || !record)) {
      records.push({ descriptors: values, fields: new Map(), tables: new Map() });
    } else if (indent === 0 || !record) {
      return { line, message: "expected a line like `name@range:`" };
    } else if (opens) {
      table = { indent, values: new Map() };
      record.tables.set(values[0], table.values);
    } else if (values.length < 2) {
      return { line, message: "expected a key and a value" };
    } else (table?.values ?? record.fields).set(values[0], values.slice(1).join(" "));
  }
  return records;
}

/** Splits a line into unquoted words. A colon that ends a word becomes a word of its own. */
function splitWords(content: string): string[] | undefined {
  const words: string[] = [];
  for (let start = 0, end = 0; start < content.length; start = ++end) {
    const first = content[start];
    if (first === "#") break;
    if (first === '"') {
      for (end++; content[end] !== '"'; end += content[end] === "\\" ? 2 : 1) if (end >= content.length) return;
      words.push(content.slice(start + 1, end).replace(/\\(.)/g, "$1"));
    } else if (!" \t,".includes(first)) {
      while (end < content.length && !" \t,".includes(content[end])) end++;
      const word = content.slice(start, end);
      words.push(...word.length > 1 && word.endsWith(":") ? [word.slice(0, -1), ":"] : [word]);
    }
  }
  return words;
}
