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

const SOURCES = ["core", "ecosystems", "examples"].flatMap((folder) => filesIn(folder, ".ts")).map((path) => {
  const code = read(path).replace(/^\s*(?:\/\/|\/?\*).*/gm, "");
  const found = code.matchAll(/^(?:import|export) (type )?[^;"]*?from "([^"]+)"|\bimport\("([^"]+)"\)/gm);
  const imports = [...found].map(([, type, first, second]) => {
    const name = first ?? second;
    return { isType: Boolean(type), target: name.startsWith(".") ? posix.join(posix.dirname(path), name) : name };
  });
  return { path, code, imports };
});

const ENGINE = SOURCES.filter(({ path }) => path.startsWith("core/") && !path.startsWith("core/cli/"));
const pathsOf = (sources) => sources.map(({ path }) => path);

Deno.test("core imports no plugin and nothing above it, and the engine imports no command line", () => {
  assert(ENGINE.length > 50 && ENGINE.some(({ imports }) => imports.length > 5));
  const leaving = (sources, pattern) =>
    pathsOf(sources.filter(({ imports }) => imports.some(({ target }) => pattern.test(target))));
  assert.deepEqual(
    leaving(SOURCES.filter(({ path }) => path.startsWith("core/")), /^(?:ecosystems|examples|tests|tools)\/|^\w+\.ts$/),
    [],
  );
  assert.deepEqual(leaving(ENGINE, /^core\/cli\//), []);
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
