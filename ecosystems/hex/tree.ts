import { posix } from "node:path";
import type { Declaration, Files } from "../../plugin.ts";
import { asText, keyword, likely, type Value } from "./elixir/values.ts";
import { Mixfile } from "./mixfile.ts";
import { lookUp, parseErlangTerms, termItems, termText } from "./terms.ts";
import { hexVersions } from "./versions.ts";

/** A script works with absolute paths, so the tree is given this made-up folder. */
const TREE_TOP = "/tree";
const READERS = new Map([["mix.exs", readMix], ["gleam.toml", readGleam], ["Makefile", readMakefile]]);

/** What a mix.exs, a gleam.toml, an OTP application file or erlang.mk's Makefile declares. */
export async function read(manifest: string, tree: Files, wanted: string): Promise<Declaration[]> {
  const reader = READERS.get(posix.basename(manifest)) ?? readApplication;
  return (await reader(manifest, tree, wanted)).map((declaration) => {
    const version = declaration.version?.trim().replace(/^v(?=\d)/, "");
    return { ...declaration, version: version && hexVersions.isExact(version) ? version : undefined };
  });
}

/** `wanted` is the package's name, or its application's if the registry gives that. Returns the one that fits. */
function chooseName(app: string | undefined, pkg: string | undefined, wanted: string): string | undefined {
  return app === wanted ? app : pkg ?? app;
}

async function readMix(manifest: string, tree: Files, wanted: string): Promise<Declaration[]> {
  const declared = (project: Value): Declaration => {
    const name = asText(likely(keyword(keyword(project, "package"), "name")));
    const version = keyword(project, "version");
    return {
      name: chooseName(asText(likely(keyword(project, "app"))), name, wanted),
      version: typeof version === "string" ? version : undefined,
    };
  };
  const mixfile = await Mixfile.read(tree, TREE_TOP, manifest);
  if (!(mixfile instanceof Mixfile)) return [];
  const project = await mixfile.evaluateProject("prod", (value) => {
    const { name, version } = declared(value);
    return name !== undefined && (name !== wanted || version !== undefined);
  });
  const isPackage = project !== undefined && keyword(project, "app") !== undefined;
  return isPackage ? [{ ...declared(project), guessed: ["name", "version"] }] : [];
}

async function readGleam(manifest: string, tree: Files): Promise<Declaration[]> {
  const data = await tree.toml(manifest);
  const name = data?.at("name").text();
  return name ? [{ name, version: data?.at("version").text() }] : [];
}

async function readApplication(manifest: string, tree: Files, wanted: string): Promise<Declaration[]> {
  const [kind, app, properties] = termItems(parseErlangTerms(await tree.text(manifest))[0]);
  if (kind !== "application") return [];
  const folder = posix.dirname(manifest);
  const root = /^(?:src|ebin)$/.test(posix.basename(folder)) ? posix.dirname(folder) : folder;
  const directory = root === "." ? "" : root;
  const name = chooseName(termText(app), termText(lookUp(properties, "pkg_name")), wanted);
  const vsn = lookUp(properties, "vsn");
  const [source, file] = termItems(vsn);
  const isInFile = name === wanted && source === "file" && typeof file === "string";
  return [{ name, version: isInFile ? await tree.text(posix.join(directory, file)) : termText(vsn), directory }];
}

async function readMakefile(manifest: string, tree: Files, wanted: string): Promise<Declaration[]> {
  const beside = await tree.list(posix.dirname(manifest));
  if (!beside.some(({ name }) => name === "erlang.mk")) return [];
  const text = await tree.text(manifest) ?? "";
  const variable = (name: string): string | undefined =>
    new RegExp(`^${name}[ \\t]*[:?]?=[ \\t]*([^\\s#]+)`, "m").exec(text)?.[1];
  const [name, version] = [variable("PROJECT"), variable("PROJECT_VERSION")];
  if (!name) return [];
  // erlang.mk takes the version from the Makefile only where it has no application file to start from.
  const template = posix.join(posix.dirname(manifest), "src", `${name}.app.src`);
  return await tree.exists(template) ? await readApplication(template, tree, wanted) : [{ name, version }];
}
