import { percentDecode, stripCredentials } from "../../kit.ts";
import type { GitSource, UrlSource } from "../../plugin.ts";
import { identify, nameProblem, splitName } from "./names.ts";
import { gitSource } from "./sources.ts";

/** A range or tag of a package in a registry. */
interface RegistrySpecifier {
  readonly kind: "registry";
  readonly name: string;
  readonly ecosystem?: "jsr";
  readonly range: string;
}

/** A dependency's parsed specifier. */
export type Specifier =
  | RegistrySpecifier
  | GitSource
  | UrlSource
  | { readonly kind: "local" }
  | { readonly kind: "unknown"; readonly problem: string };

/** How many nested `patch:` specifiers are unwrapped. The limit bounds the work on untrusted input. */
const MAX_PATCH_DEPTH = 4;

const LOCAL = /^(?:(?:workspace|file|link|portal|exec|runtime|git\+file):|\.{1,2}(?:[/\\]|$)|~\/|\/|[a-z]:[/\\])/i;

/** Reads the value of `key` in a package.json's dependencies. */
export function parseSpecifier(key: string, value: string): Specifier {
  const text = withoutPatch(value.trim());
  if (LOCAL.test(text)) return { kind: "local" };
  if (/^(?:npm|jsr):/.test(text)) return parseAlias(key, text);
  const git = gitSource(text);
  if (git) return git;
  if (/^https?:\/\//i.test(text)) return { kind: "url", url: stripCredentials(text).split("#")[0] };
  if (text.includes(":")) return { kind: "unknown", problem: `the protocol \`${text.split(":")[0]}:\` is not known` };
  if (/[/\\]|\.(?:tgz|tar\.gz|tar)$/.test(text)) return { kind: "local" };
  return fromRegistry("npm", key, text);
}

/** Reads Deno's `npm:name@range/path` or `jsr:@scope/name@range/path`. */
export function parseImport(text: string): Specifier {
  const parts = text.slice(4).replace(/^\//, "").split("/");
  const [name, range] = splitName(parts.slice(0, parts[0].startsWith("@") ? 2 : 1).join("/"));
  return fromRegistry(text.slice(0, 3), name, range);
}

/** The specifier inside Yarn's `patch:name@specifier#file`. */
export function withoutPatch(text: string): string {
  return splitPatches(text)[0];
}

/** The files of Yarn's `patch:name@specifier#file&file`, without flags such as `optional!` or Yarn's own patches. */
export function patchPaths(text: string): string[] {
  return splitPatches(text)[1].flatMap((selector) => percentDecode(selector.split("::")[0]).split("&"))
    .map((path) => path.replace(/^.*!|^~(?!\/)/, "")).filter((path) => path && !path.startsWith("builtin<"));
}

function splitPatches(text: string): [specifier: string, selectors: string[]] {
  const selectors: string[] = [];
  // A patched package may be patched again, as by Yarn's own compatibility patches.
  while (selectors.length < MAX_PATCH_DEPTH && text.startsWith("patch:")) {
    const [source, selector = ""] = text.slice("patch:".length).split("#");
    selectors.unshift(selector);
    text = percentDecode(splitName(source)[1]);
  }
  return [text, selectors];
}

/** `npm:name@range`, or `npm:range` for the package that the key names. */
function parseAlias(key: string, text: string): Specifier {
  const rest = text.slice(4);
  const isRange = !rest.includes("@") && /^(?:$|[\s^~<>=*]|v?\d+(?:$|[.\s])|(?:x|latest|next)$)/.test(rest);
  const [name, range] = isRange ? [key, rest] : splitName(rest);
  return fromRegistry(text.slice(0, 3), name, range);
}

function fromRegistry(registry: string, name: string, range: string): Specifier {
  const problem = registry === "jsr" && !name.startsWith("@") ? "a JSR name is `@scope/name`" : nameProblem(name);
  if (problem) return { kind: "unknown", problem };
  const identity = registry === "jsr" ? { name, ecosystem: "jsr" as const } : identify(name);
  return { kind: "registry", ...identity, range: range.trim() || "*" };
}
