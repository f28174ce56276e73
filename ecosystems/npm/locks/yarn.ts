import type { Data } from "../../../plugin.ts";
import { append, remembered } from "../collections.ts";
import type { Declared } from "../manifest.ts";
import { npmNameOfJsr, splitName } from "../names.ts";
import { decoded } from "../sources.ts";
import { parseSpecifier, withoutPatch } from "../specifier.ts";
import { entryOf, highestIn, keysOf, LOCAL, needsOf, newerThan } from "./entry.ts";
import type { Entry, Lock, LockContext, Need } from "./types.ts";
import type { YarnRecord } from "./yarn_syntax.ts";

/** The entries of a yarn.lock, by the descriptors that they answer. */
class Descriptors {
  readonly #entries = new Map<string, Entry>();
  readonly #byName = new Map<string, Entry[]>();
  readonly #context: LockContext;
  #needed?: Set<Entry | undefined>;

  constructor(context: LockContext) {
    this.#context = context;
  }

  add(descriptors: readonly string[], entry: Entry): void {
    const names = new Set<string>();
    for (const [name, range] of descriptors.map(splitName)) {
      const key = descriptorKey(name, range);
      if (!this.#entries.has(key)) this.#entries.set(key, entry);
      names.add(name);
    }
    for (const name of names) append(this.#byName, name, entry);
  }

  /** Yarn 2 and later list a forced range in place of the one asked for. */
  find(name: string, range: string): Entry | undefined {
    return [range, ...this.#context.overrides.get(name) ?? []]
      .map((text) => this.#entries.get(descriptorKey(name, text))).find(Boolean);
  }

  /** An entry in range; else one that no other package needs, which was the project's own before the range changed. */
  nearest({ key, specifier }: Declared): Entry | undefined {
    if (specifier.kind !== "registry") return undefined;
    const entries = (this.#byName.get(key) ?? []).filter(({ name }) => name === specifier.name);
    const inRange = highestIn(specifier.range, entries, this.#context.semver);
    if (inRange || entries.length === 0) return inRange;
    const needed = this.#needed ??= new Set(this.all().flatMap((entry) => entry.needs().map(({ target }) => target)));
    return entries.find((entry) => !needed.has(entry));
  }

  all(): Entry[] {
    return [...new Set(this.#entries.values())];
  }
}

/** One key for `name@^1` and `name@npm:^1`, patched or not. */
function descriptorKey(name: string, range: string): string {
  return `${name}@${withoutPatch(range).split("::")[0].replace(/^npm:/, "").trim() || "*"}`;
}

/** Reads the lock of Yarn 1. */
export function readYarnClassic(records: readonly YarnRecord[], context: LockContext): Lock {
  const index = new Descriptors(context);
  for (const { descriptors, fields, tables } of records) {
    const [key, range] = splitName(descriptors[0]);
    const specifier = parseSpecifier(key, range);
    const resolved = fields.get("resolved");
    const name = range.startsWith("npm:") && range.includes("@") ? splitName(range.slice("npm:".length))[0] : key;
    const needs = (): Need[] =>
      ["dependencies", "optionalDependencies"].flatMap((section) => [...tables.get(section) ?? []])
        .map(([name, range]) => ({ name, range, target: index.find(name, range) }));
    const entry = specifier.kind === "local" ? LOCAL : entryOf({
      id: descriptors[0],
      name: specifier.kind === "registry" && !specifier.ecosystem ? specifier.name : name,
      version: fields.get("version"),
      resolved: specifier.kind === "git" && /^https?:.*#[\da-f]{40}$/.test(resolved ?? "")
        ? `git+${resolved}`
        : resolved,
      integrity: fields.get("integrity") ?? resolved?.split("#")[1],
      needs,
    });
    index.add(descriptors, entry);
  }
  return { ...lockOf(index), roots: () => rootsOf(records) };
}

function rootsOf(records: readonly YarnRecord[]): string[] {
  const needed = new Set(records.flatMap(({ tables }) => [...tables.values()].flatMap((table) => [...table.keys()])));
  // An alias shares its record with the package that it stands for.
  return records.map(({ descriptors }) => descriptors.map((descriptor) => splitName(descriptor)[0]))
    .flatMap((names) => names.some((name) => needed.has(name)) ? [] : names);
}

/** Reads the lock of Yarn 2 and later. Its checksums are of Yarn's own zip files, so they are of no use to us. */
export function readYarnBerry(data: Data, context: LockContext): Lock {
  const index = new Descriptors(context);
  const members = new Map<string, Data>();
  // A patched package is its original again, which is listed too.
  const byLocator = new Map<string, Entry>();
  const records = data.entries().filter(([key]) => key !== "__metadata");
  const isPatched = ([, record]: [string, Data]): number => record.at("resolution").text()?.includes("@patch:") ? 1 : 0;
  for (const [key, record] of records.sort((a, b) => isPatched(a) - isPatched(b))) {
    const [name, patched] = splitName(record.at("resolution").text() ?? locatorIn(key));
    const reference = withoutPatch(patched);
    if (reference.startsWith("workspace:")) members.set(reference.slice("workspace:".length), record);
    const id = `${name}@${reference}`;
    const entry = byLocator.get(id) ?? entryOf({
      id,
      name: reference.startsWith("jsr:") ? npmNameOfJsr(name) : name,
      version: record.at("version").text(),
      resolved: addressOf(reference),
      // Peers are met by whoever depends on the package, so the lock does not place them.
      needs: () =>
        needsOf(record, index.find.bind(index)).map((need) => need.peer ? { ...need, target: undefined } : need),
    });
    byLocator.set(id, entry);
    index.add(key.split(",").map((descriptor) => descriptor.trim()), entry);
  }
  return {
    ...lockOf(index),
    newerFormat: newerThan(10, data.at("__metadata", "version")),
    declaredKeys: remembered((folder) => keysOf(members.get(folder || "."))),
  };
}

/** What stands in for a missing resolution: the first descriptor, with any alias resolved. */
function locatorIn(key: string): string {
  const descriptor = key.split(",")[0].trim();
  const specifier = parseSpecifier(...splitName(descriptor));
  return specifier.kind === "registry" && !specifier.ecosystem
    ? `${specifier.name}@npm:${specifier.range}`
    : descriptor;
}

function addressOf(reference: string): string | undefined {
  if (reference.startsWith("npm:")) return decoded(/[:&]__archiveUrl=([^&]*)/.exec(reference)?.[1] ?? "");
  return /^https?:.*[#&]commit=/.test(reference) ? `git+${reference}` : reference;
}

function lockOf(index: Descriptors): Lock {
  return {
    find({ key, text, specifier }) {
      const entry = index.find(key, text);
      if (entry || specifier.kind !== "registry" || !text.startsWith("jsr:")) return entry;
      return index.find(key, `${npmNameOfJsr(specifier.name)}@${specifier.range}`);
    },
    nearest: (declared) => index.nearest(declared),
    entries: () => index.all(),
  };
}
