import { posix } from "node:path";
import { shortList } from "../../kit.ts";
import type { Category, Data, Project } from "../../plugin.ts";
import { parseImport, parseSpecifier, type Specifier } from "./specifier.ts";
import type { Member, Workspace } from "./workspace.ts";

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

/** The dependencies in a member's package.json. Its faults are reported to `project`. */
export function packageDeclarations(member: Member, catalogs: Catalogs, project?: Project): Declared[] {
  if (!member.node) return [];
  const { file, data } = member.node;
  if (!data.isTable) {
    project?.report({ code: "unreadable", file, message: "is not a JSON object", fix: "restore it from git" });
  }
  return SECTIONS.flatMap(([section, category]) => {
    const table = data.at(section);
    if (table.exists && !table.isTable && (!Array.isArray(table.raw) || table.raw.length > 0)) {
      const message = `\`${section}\` is not an object, so it is left out`;
      project?.report({ code: "unresolved", file, message, fix: 'write it as { "name": "range" }', keys: [section] });
    }
    // By convention, a key that starts with `//` is a comment.
    return table.entries().filter(([key]) => !key.startsWith("//")).map(([key, value]) => (
      { folder: member.folder, file, section, category, key: key.trim(), ...readValue(key.trim(), value, catalogs) }
    ));
  });
}

function readValue(key: string, value: Data, catalogs: Catalogs): Pick<Declared, "text" | "specifier"> {
  const written = value.string()?.trim();
  const catalog = written?.startsWith("catalog:") && (written.slice("catalog:".length).trim() || "default");
  const text = catalog ? catalogs.get(catalog)?.get(key) : written;
  if (text !== undefined) return { text, specifier: parseSpecifier(key, text) };
  const problem = catalog ? `the catalog \`${catalog}\` does not list it` : "its range is not a string";
  return { text: "", specifier: { kind: "unknown", problem } };
}

/** Reads the dependencies in a member's deno.json, or in the import map that it names. */
export async function readImports(member: Member, project: Project): Promise<Declared[]> {
  if (!member.deno) return [];
  let { file, data } = member.deno;
  const external = data.at("importMap").text();
  if (external && !data.at("imports").exists && !data.at("scopes").exists) {
    const path = posix.join(member.folder, external);
    const map = external.includes("://") ? undefined : await project.json(path);
    if (map) [file, data] = [path, map];
    else {
      const message = "the import map that it names cannot be read";
      project.report({
        code: "unresolved",
        file,
        message,
        fix: "move its entries into `imports`",
        keys: ["importMap"],
      });
    }
  }
  const imports = [data.at("imports"), ...data.at("scopes").entries().map(([, scope]) => scope)]
    .flatMap((table) => table.entries())
    .map(([key, value]) => ({ key, text: value.text() ?? "" }));
  const remote = imports.filter(({ text }) => /^https?:/.test(text)).map(({ key }) => key);
  if (remote.length > 0) {
    const message = `imports from URLs are not registry packages, and are left out: ${shortList(remote)}`;
    const fix = "import them with `jsr:` or `npm:`, or study one by its spec, as in `study-deps npm:<name>@<version>`";
    project.report({ code: "unresolved", file, message, fix, keys: [remote[0]] });
  }
  return imports.filter(({ text }) => /^(?:npm|jsr):/.test(text)).map(({ key, text }) => (
    { folder: member.folder, file, section: "imports", category: "runtime", key, text, specifier: parseImport(text) }
  ));
}

/** The range of each package, by the catalog's name. */
export type Catalogs = ReadonlyMap<string, ReadonlyMap<string, string>>;

/** The catalogs of pnpm, Yarn, Bun and Deno, which share one shape but live in different files. */
export function parseCatalogs({ root, pnpm, yarn }: Workspace): Catalogs {
  const catalogs = new Map<string, Map<string, string>>();
  for (const holder of [root.deno?.data, root.node?.data, root.node?.data.at("workspaces"), yarn, pnpm]) {
    if (!holder) continue;
    const tables: [string, Data][] = [["default", holder.at("catalog")], ...holder.at("catalogs").entries()];
    for (const [name, table] of tables) {
      const catalog = catalogs.getOrInsert(name, new Map());
      for (const [key, range] of table.entries()) catalog.set(key, range.text() ?? "*");
    }
  }
  return catalogs;
}
