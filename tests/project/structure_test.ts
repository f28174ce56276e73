import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { VERSION } from "../../core/util/version.ts";
import { BUILT_IN } from "../../ecosystems/mod.ts";
import { reference, REFERENCE_FILE } from "../../tools/reference.ts";
import { exists } from "../support/folder.ts";
import { registered } from "../support/plugin.ts";
import { CHECKOUT } from "../support/world.ts";

const read = (path) => Deno.readTextFileSync(join(CHECKOUT, path));
const filesIn = (folder, suffix) =>
  readdirSync(join(CHECKOUT, folder), { recursive: true }).filter((path) => path.endsWith(suffix))
    .map((path) => `${folder}/${path.replaceAll("\\", "/")}`);

/** The folders of core. Each may import only those before it. */
const LAYERS = ["api", "util", "kit", "io", "model", "context", "store", "pipeline", "commands", "conformance", "cli"];

const IMPORT = /^(?:import|export) (type )?(?:[^;"]*?from )?"([^"]+)";|\b(import)\(\s*"([^"]+)",?\s*\)/gm;

function parseSource(path, text) {
  const code = text.replace(/^\s*(?:\/\/|\/?\*[ */\n]).*/gm, "");
  const imports = [...code.matchAll(IMPORT)].map(([, type, staticName, dynamic, dynamicName]) => {
    const name = staticName ?? dynamicName;
    const target = name.startsWith(".") ? posix.join(posix.dirname(path), name) : name;
    return { target, isType: Boolean(type), isDynamic: Boolean(dynamic) };
  });
  return { path, code, imports };
}

const SOURCES = ["core", "ecosystems", "examples"].flatMap((folder) => filesIn(folder, ".ts"))
  .map((path) => parseSource(path, read(path)));
const TOP_LEVEL = readdirSync(CHECKOUT).filter((name) => name.endsWith(".ts")).map((name) =>
  parseSource(name, read(name))
);
const CORE = SOURCES.filter(({ path }) => path.startsWith("core/"));
const ENGINE = CORE.filter(({ path }) => !path.startsWith("core/cli/"));
const BY_PATH = new Map([...SOURCES, ...TOP_LEVEL].map((source) => [source.path, source]));
const pathsOf = (sources) => sources.map(({ path }) => path);
const layerOf = (path) => /^core\/(\w+)\//.exec(path)?.[1];

/** The imports for which `isWrong` holds, each as `<file> -> <target>`. */
const findImports = (sources, isWrong) =>
  sources.flatMap(({ path, imports }) =>
    imports.filter((each) => isWrong(path, each)).map(({ target }) => `${path} -> ${target}`)
  );

/** Every module that loading this one loads. It includes the module itself only if that is part of a cycle. */
function loadedBy(path, found = new Set()) {
  for (const { target, isType, isDynamic } of BY_PATH.get(path)?.imports ?? []) {
    if (!isType && !isDynamic && !found.has(target)) loadedBy(target, found.add(target));
  }
  return found;
}

const pointsUp = (path, { target }) =>
  target.endsWith(".ts") && (!layerOf(target) || LAYERS.indexOf(layerOf(target)) > LAYERS.indexOf(layerOf(path)));

Deno.test("the check of the layers sees every kind of import", () => {
  for (
    const line of [
      'import { a } from "../store/a.ts";',
      'import type {\n  A,\n} from "../store/a.ts";',
      'import "../store/a.ts";',
      'export * from "../store/a.ts";',
      'export type { A } from "../../mod.ts";',
      'const { a } = await import(\n  "../store/a.ts"\n);',
      'type A = import("../../ecosystems/mod.ts").A;',
    ]
  ) assert.equal(findImports([parseSource("core/io/b.ts", line)], pointsUp).length, 1, line);
});

Deno.test("each layer of core imports only those before it, and nothing outside core", () => {
  assert.deepEqual(readdirSync(join(CHECKOUT, "core")).sort(), LAYERS.toSorted());
  assert.deepEqual(findImports(CORE, pointsUp), []);
  // A computed specifier could lead anywhere.
  const computed = CORE.filter(({ code }) => /\bimport\((?!\s*"[^"]+",?\s*\))/.test(code));
  assert.deepEqual(pathsOf(computed).sort(), ["core/cli/path_cache.ts", "core/context/plugins/load.ts"]);
});

Deno.test("the architecture page lists the layers in their order", () => {
  assert.deepEqual([...read("docs/architecture.md").matchAll(/^\| `(\w+)\/` /gm)].map(([, name]) => name), LAYERS);
});

Deno.test("a layer is imported through a mod.ts, except by the few modules of a cached `path`", () => {
  assert.deepEqual(LAYERS.filter((layer) => !BY_PATH.has(`core/${layer}/mod.ts`)), []);
  const cachedPath = loadedBy("cli.ts").add("cli.ts");
  const others = [...CORE, ...TOP_LEVEL].filter(({ path }) => !cachedPath.has(path));
  const reachesInside = (path, { target }) =>
    layerOf(target) && layerOf(target) !== layerOf(path) && !target.endsWith("/mod.ts");
  assert.deepEqual(findImports(others, reachesInside), []);
});

Deno.test("a cached `path` loads no library, no `node:` module and no whole layer", () => {
  const loaded = [...loadedBy("cli.ts")];
  assert(loaded.includes("core/cli/path_cache.ts"));
  assert.deepEqual(loaded.filter((path) => !layerOf(path) || path.endsWith("/mod.ts")), []);
});

Deno.test("no module is part of an import cycle at run time", () => {
  assert.deepEqual([...BY_PATH.keys()].filter((path) => loadedBy(path).has(path)), []);
});

Deno.test("only `resolve` matches a release to a commit", () => {
  const callers = CORE.filter(({ code }) => /(?<!function )\bmatchRelease\(/.test(code));
  assert.deepEqual(pathsOf(callers), ["core/pipeline/resolve.ts"]);
});

Deno.test("the engine names no ecosystem, and prints nothing", () => {
  const ids = BUILT_IN.map((plugin) => registered(plugin).ecosystem.id);
  // Comparing with an id, or looking one up. The lists of words in tags may hold a language's name.
  const naming = new RegExp(`(?:[=!]== |case |ecosystem\\(|\\.get\\()"(?:${ids.join("|")})"`);
  assert.deepEqual(pathsOf(ENGINE.filter(({ code }) => naming.test(code))), []);
  assert.deepEqual(
    pathsOf(ENGINE.filter(({ code }) => /\bconsole\.\w+\(|Deno\.std(?:out|err)|Deno\.exit/.test(code))),
    ["core/util/debug.ts"],
  );
});

Deno.test("a plugin imports only the plugin types and the kit, and leaves the machine to the host", () => {
  for (const { path, code, imports } of SOURCES.filter(({ path }) => /^(?:ecosystems|examples)\/\w+\//.test(path))) {
    const own = path.split("/").slice(0, 2).join("/");
    const foreign = imports.filter(({ target, isType }) =>
      target.endsWith(".ts") && !target.startsWith(`${own}/`) && !(isType && target === "plugin.ts") &&
      target !== "kit.ts"
    );
    assert.deepEqual(foreign, [], path);
    assert.doesNotMatch(code, /\bDeno\.(?!build)\w|(?<![.\w])fetch\(|"node:(?:fs|child_process)/, path);
  }
});

Deno.test("each library enters through one module", () => {
  const libraries = Object.keys(JSON.parse(read("deno.json")).imports);
  for (const library of libraries) {
    const users = SOURCES.filter(({ imports }) =>
      imports.some(({ target, isType }) => !isType && `${target}/`.startsWith(`${library}/`))
    );
    assert(users.length <= 1, `${library}: ${pathsOf(users)}`);
  }
});

Deno.test("one module runs git, and one makes HTTP requests", () => {
  assert.deepEqual(pathsOf(SOURCES.filter(({ code }) => code.includes('Deno.Command("git"'))), ["core/io/git/git.ts"]);
  assert.deepEqual(pathsOf(SOURCES.filter(({ code }) => /(?:await|return|=>|=) fetch\(/.test(code))), [
    "core/io/http/http.ts",
  ]);
});

Deno.test("the version is the package's", () => assert.equal(VERSION, JSON.parse(read("deno.json")).version));

Deno.test("the command reference is in step with --help; `deno task reference` writes it", () => {
  const words = (text) => text.split(/\s+/).join(" ");
  assert.equal(words(Deno.readTextFileSync(REFERENCE_FILE)), words(reference()));
});

Deno.test("the manual's links lead somewhere, and the README lists every page", () => {
  const pages = filesIn("docs", ".md");
  for (const page of ["README.md", "CONTRIBUTING.md", ...pages]) {
    for (const [, link] of read(page).matchAll(/\]\((?!\w+:|#)([^)#]+)[^)]*\)/g)) {
      assert(exists(join(CHECKOUT, dirname(page), link)), `${page}: ${link}`);
    }
  }
  assert.deepEqual(pages.filter((page) => !read("README.md").includes(`(${page})`)), []);
});
