import { posix } from "node:path";
import type { Category, Data, Project } from "../../plugin.ts";
import type { Catalogs } from "./catalogs.ts";
import { listed, type Reporter } from "./reporter.ts";
import { parseImport, parseSpecifier, type Specifier } from "./specifier.ts";
import type { Member } from "./workspace.ts";

/** One dependency as a manifest writes it. */
export interface Declared {
  /** The member's folder; `""` is the root. */
  readonly folder: string;
  readonly file: string;
  /** The field of the manifest that holds it. */
  readonly section: string;
  /** The name under which the project imports it. */
  readonly key: string;
  /** The value, after looking in catalogs. */
  readonly text: string;
  readonly specifier: Specifier;
  readonly category: Category;
}

/** The fields of package.json that declare dependencies. */
export const SECTIONS = [
  ["dependencies", "runtime"],
  ["devDependencies", "dev"],
  ["peerDependencies", "peer"],
  ["optionalDependencies", "optional"],
] as const;

/** The dependencies in a member's package.json. */
export function packageDeclarations(member: Member, catalogs: Catalogs, report: Reporter): Declared[] {
  if (!member.node) return [];
  const { file, data } = member.node;
  if (!data.isTable) report({ code: "unreadable", file, message: "is not a JSON object", fix: "restore it from git" });
  return SECTIONS.flatMap(([section, category]) => {
    const table = data.at(section);
    if (table.exists && !table.isTable && (!Array.isArray(table.raw) || table.raw.length > 0)) {
      const message = `\`${section}\` is not an object, so it is left out`;
      report({ code: "unresolved", file, message, fix: 'write it as { "name": "range" }' }, [section]);
    }
    // A key of `//` is the custom for comments.
    return table.entries().filter(([key]) => !key.startsWith("//")).map(([key, value]) => (
      { folder: member.folder, file, section, category, key: key.trim(), ...readValue(key.trim(), value, catalogs) }
    ));
  });
}

function readValue(key: string, value: Data, catalogs: Catalogs): Pick<Declared, "text" | "specifier"> {
  const unknown = (problem: string): Pick<Declared, "text" | "specifier"> => (
    { text: "", specifier: { kind: "unknown", problem } }
  );
  let text = value.string()?.trim();
  if (text === undefined) return unknown("its range is not a string");
  if (text.startsWith("catalog:")) {
    const catalog = text.slice("catalog:".length).trim() || "default";
    text = catalogs.get(catalog)?.get(key);
    if (text === undefined) return unknown(`the catalog \`${catalog}\` does not list it`);
  }
  return { text, specifier: parseSpecifier(key, text) };
}

/** The packages in a member's deno.json, or in the import map that it names. */
export async function importDeclarations(member: Member, project: Project, report: Reporter): Promise<Declared[]> {
  if (!member.deno) return [];
  let { file, data } = member.deno;
  const external = data.at("importMap").text();
  if (external && !data.at("imports").exists && !data.at("scopes").exists) {
    const path = posix.join(member.folder, external);
    const map = external.includes("://") ? undefined : await project.json(path);
    if (map) [file, data] = [path, map];
    else {
      const fix = "move its entries into `imports`";
      report({ code: "unresolved", file, message: "the import map that it names cannot be read", fix }, ["importMap"]);
    }
  }
  const imports = [data.at("imports"), ...data.at("scopes").entries().map(([, scope]) => scope)]
    .flatMap((table) => table.entries())
    .map(([key, value]) => ({ key, text: value.text() ?? "" }));
  const remote = imports.filter(({ text }) => /^https?:/.test(text)).map(({ key }) => key);
  if (remote.length > 0) {
    const message = `imports from URLs are not registry packages, and are left out: ${listed(remote)}`;
    const fix = "import them with `jsr:` or `npm:`, or study one by its spec, as in `study-deps npm:<name>@<version>`";
    report({ code: "unresolved", file, message, fix }, [remote[0]]);
  }
  return imports.filter(({ text }) => /^(?:npm|jsr):/.test(text)).map(({ key, text }) => (
    { folder: member.folder, file, section: "imports", category: "runtime", key, text, specifier: parseImport(text) }
  ));
}
