import { type Directive, parseDirectives, type Problem } from "./syntax.ts";

/** A module at a version, and the line that says so. */
interface ModuleVersion {
  readonly path: string;
  readonly version: string;
  readonly line: number;
}

/** A `require` line. */
export interface Requirement extends ModuleVersion {
  readonly indirect: boolean;
}

/** A `replace` line. */
export interface Replacement {
  readonly path: string;
  /** The one version that it replaces; without it, all. */
  readonly version?: string;
  /** A module, or a folder when there is no version. */
  readonly by: { readonly path: string; readonly version?: string };
  readonly line: number;
}

/** A `retract` line: a closed range of versions. */
interface Retraction {
  readonly low: string;
  readonly high: string;
  readonly reason?: string;
}

/** What a go.mod or go.work says. */
export interface Manifest {
  module?: string;
  /** The message of the module's `Deprecated:` comment. */
  deprecated?: string;
  readonly requires: Requirement[];
  readonly excludes: ModuleVersion[];
  readonly replaces: Replacement[];
  readonly retracts: Retraction[];
  readonly uses: { readonly folder: string; readonly line: number }[];
  readonly problems: Problem[];
}

const FORMS = new Map([
  ["module", "module <path>"],
  ["require", "require <module> <version>"],
  ["exclude", "exclude <module> <version>"],
  ["replace", "replace <module> [<version>] => <module> <version>, or => ./<folder>"],
  ["retract", "retract <version>, or [<low>, <high>]"],
  ["use", "use <folder>"],
]);
const WITHOUT_BEARING = new Set(["go", "toolchain", "godebug", "tool", "ignore"]);

/** Reads a go.mod or go.work. */
export function parseManifest(text: string): Manifest {
  const { directives, problems } = parseDirectives(text);
  const manifest: Manifest = { requires: [], excludes: [], replaces: [], retracts: [], uses: [], problems };
  for (const directive of directives) {
    if (WITHOUT_BEARING.has(directive.verb) || take(manifest, directive)) continue;
    const form = FORMS.get(directive.verb);
    const message = form ? `expected \`${form}\`` : `unknown directive \`${directive.verb}\``;
    problems.push({ line: directive.line, message });
  }
  return manifest;
}

/** Adds a directive to the manifest; false if it has no known form. */
function take(manifest: Manifest, directive: Directive): boolean {
  const { verb, words, comment, preface, line } = directive;
  const [path, version] = words;
  if (verb === "module" && words.length === 1) {
    manifest.module = path;
    manifest.deprecated = /(?:^| )Deprecated:(.*)/.exec(`${preface ?? ""} ${comment ?? ""}`)?.[1].trim();
  } else if (verb === "require" && words.length === 2) {
    manifest.requires.push({ path, version, line, indirect: /^indirect(?:;|$)/.test(comment ?? "") });
  } else if (verb === "exclude" && words.length === 2) manifest.excludes.push({ path, version, line });
  else if (verb === "use" && words.length === 1) manifest.uses.push({ folder: path.replaceAll("\\", "/"), line });
  else if (verb === "replace") return pushIfAny(manifest.replaces, readReplacement(directive));
  else return verb === "retract" && pushIfAny(manifest.retracts, readRetraction(directive));
  return true;
}

function pushIfAny<T>(list: T[], item: T | undefined): boolean {
  if (item) list.push(item);
  return item !== undefined;
}

function readReplacement({ words, line }: Directive): Replacement | undefined {
  const arrow = words.indexOf("=>");
  const target = words.slice(arrow + 1);
  const isFolder = target.length === 1 && /^(?:\.\.?(?:[\\/]|$)|[\\/]|[A-Za-z]:)/.test(target[0]);
  if ((arrow !== 1 && arrow !== 2) || !(isFolder || target.length === 2)) return undefined;
  const [path, version] = words.slice(0, arrow);
  return { path, version, by: { path: target[0], version: target[1] }, line };
}

function readRetraction({ words, comment, preface }: Directive): Retraction | undefined {
  const reason = comment || preface;
  if (words.length === 1) return { low: words[0], high: words[0], reason };
  const [open, low, comma, high, close] = words;
  return words.length === 5 && open + comma + close === "[,]" ? { low, high, reason } : undefined;
}
