import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { parsers } from "../../../core/io/formats/parsers.ts";
import { STALL_TIMER_FACTOR } from "../../../core/io/git/git.ts";
import { ATTEMPTS } from "../../../core/io/http/host_limiter.ts";
import { MAX_LOG_ENTRIES } from "../../../core/pipeline/match/history.ts";
import { MAX_FOLDERS, MAX_MANIFESTS } from "../../../core/pipeline/match/manifest_search.ts";
import { scanProject } from "../../../core/pipeline/scan/scan.ts";
import { LIMITS } from "../../../core/util/limits.ts";
import { MAX_FILES as RUBY_FILES } from "../../../ecosystems/gem/ruby/definitions.ts";
import { MAX_STEPS as RUBY_STEPS } from "../../../ecosystems/gem/ruby/evaluator.ts";
import { MAX_STEPS as ELIXIR_STEPS } from "../../../ecosystems/hex/elixir/evaluator.ts";
import { MAX_FILES as ELIXIR_FILES } from "../../../ecosystems/hex/mixfile.ts";
import { MAX_STEPS as GRADLE_STEPS } from "../../../ecosystems/maven/gradle/script/evaluator.ts";
import { MAX_BOMS } from "../../../ecosystems/maven/management.ts";
import { MAX_ANCESTORS } from "../../../ecosystems/maven/manifest.ts";
import { MAX_RELOCATIONS } from "../../../ecosystems/maven/origin.ts";
import { MAX_EXPANDED_LENGTH, MAX_PROPERTY_DEPTH } from "../../../ecosystems/maven/properties.ts";
import { MAX_MODULE_NESTING, MAX_MODULES } from "../../../ecosystems/maven/workspace.ts";
import { MAX_FILES as REQUIREMENTS_FILES } from "../../../ecosystems/pypi/manifests/requirements_graph.ts";
import { MAX_IMPORTS, MAX_STEPS as PYTHON_STEPS } from "../../../ecosystems/pypi/python/limits.ts";
import { writeFiles } from "../../support/folder.ts";
import { CHECKOUT, World } from "../../support/world.ts";
import { read, refused, storedNames } from "./support.ts";

const nested = (open, close) => open.repeat(50_000) + close.repeat(50_000);
const range = (length) => Array.from({ length }, (_, index) => index);
const pom = (id, body = "") =>
  `<project><groupId>g</groupId><artifactId>${id}</artifactId><version>1</version>${body}</project>`;
const pnpm = (lock) => ({
  "package.json": { dependencies: { a: "1" } },
  "pnpm-lock.yaml": `lockfileVersion: '9.0'\n${lock}`,
});
/** Ten to the power of twelve items, if aliases are copied. */
const ALIASES = "l0: &l0 [x]\n" + range(12).map((n) => `l${n + 1}: &l${n + 1} [${`*l${n},`.repeat(10)}]\n`).join("");
/** `&e<n>;` is ten to the power of `n` characters, if entities are expanded. */
const ENTITIES = '<!ENTITY e0 "x">' + range(12).map((n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`).join("");

async function scanned(w) {
  return (await scanProject(await w.session(), {})).rows.map(({ name, version }) => [name, version]);
}

async function findings(w) {
  return (await scanProject(await w.session(), {})).findings.map(({ file, message }) => `${file}: ${message}`).join(
    "\n",
  );
}

for (
  const [title, files, expected] of [
    ["JSON nesting", { "package.json": `{"a":${nested("[", "]")}}` }, /package\.json: .*nesting .*limit of 100/],
    ["YAML nesting", pnpm(`a: ${nested("[", "]")}`), /pnpm-lock\.yaml: .*nesting .*limit of 100/],
    ["TOML nesting", { "Cargo.toml": `a = ${nested("[", "]")}` }, /Cargo\.toml: .*nesting .*limit of 100/],
    ["XML nesting", { "pom.xml": pom("a", nested("<a>", "</a>")) }, /pom\.xml: .*nesting .*limit of 100/],
    ["YAML aliases", pnpm(`a: &a x\nb: [${"*a,".repeat(2000)}]`), /pnpm-lock\.yaml: .*limit of 1000 aliases/],
    [
      "a chain of requirements files",
      Object.fromEntries(
        range(600).map((n) => [n ? `r/${n}.txt` : "requirements.txt", `-r ${n ? "" : "r/"}${n + 1}.txt`]),
      ),
      /requirements\.txt: .*over 500/,
    ],
    [
      "a chain of parent POMs",
      Object.fromEntries(
        range(40).map((n) => [
          n ? `p${n}.xml` : "pom.xml",
          pom(
            `a${n}`,
            `<parent><groupId>g</groupId><artifactId>a${n + 1}</artifactId><version>1</version><relativePath>p${
              n + 1
            }.xml</relativePath></parent>`,
          ),
        ]),
      ),
      /limit of 32/,
    ],
    [
      "a chain of Maven modules",
      Object.fromEntries(
        range(70).map((n) => [`${"m/".repeat(n)}pom.xml`, pom(`a${n}`, "<modules><module>m</module></modules>")]),
      ),
      /^pom\.xml: .*limit of 64 levels of modules/,
    ],
  ]
) {
  Deno.test(`the error names the limit: ${title}`, async () => {
    await using w = new World();
    writeFiles(w.project, files);
    assert.match(await findings(w), expected);
  });
}

Deno.test("the error names the limit: a lockfile's size", async () => {
  await using w = new World();
  w.depend({ fern: "1.0.0" });
  Deno.truncateSync(join(w.project, "package-lock.json"), LIMITS.fileBytes + 1);
  assert.match(await findings(w), /package-lock\.json: .*size is over the limit of 64 MB/);
});

Deno.test("never expanded: XML entities stay as they are written", async () => {
  await using w = new World();
  const dependencies = ["plain", "&e1;", "&e12;"].map((id) =>
    `<dependency><groupId>g</groupId><artifactId>${id}</artifactId><version>1</version></dependency>`
  );
  const project = pom("a", `<dependencies>${dependencies.join("")}</dependencies>`);
  writeFiles(w.project, { "pom.xml": `<!DOCTYPE project [${ENTITIES}]>${project}` });
  assert.deepEqual(await scanned(w), [["g:plain", "1"]]);
  assert.match(await findings(w), /g:&e1;.*\n.*g:&e12;/);
});

Deno.test("never expanded: a YAML alias of a list is not turned into text, as a value or as a key", async () => {
  await using w = new World();
  const locked =
    "a: {specifier: '1', version: *v}, b: {specifier: '1', version: *l1}, c: {specifier: '1', version: *l12}";
  writeFiles(w.project, {
    ...pnpm(`v: &v 1.2.3\n${ALIASES}x: !tagged\n  ? *l12\n  : y\nimporters: {.: {dependencies: {${locked}}}}`),
    "package.json": { dependencies: { a: "1", b: "1", c: "1" } },
  });
  assert.deepEqual(await scanned(w), [["a", "1.2.3"], ["b", null], ["c", null]]);
});

Deno.test("never expanded: YAML aliases share one value", async () => {
  const [document] = await parsers.yaml(`${ALIASES}x: !tagged\n  ? *l1\n  : y\n`);
  assert.ok(document.at("l12").items().length === 10 && document.at("l12", 9).raw === document.at("l11").raw);
  assert.deepEqual(document.at("x").entries().map(([key]) => key), [""]);
});

Deno.test("the error names the limit: a reply's nesting, and an archive's size", async () => {
  await using w = new World();
  w.forge.route("/npm/fern/1.0.0", nested("[", "]"));
  await refused(w, "fern@1.0.0", /nesting is over the limit of 100/);

  const headers = { "content-length": `${LIMITS.archiveBytes + 1}` };
  const endless = () => new ReadableStream({ pull: (controller) => controller.enqueue(new Uint8Array(1024)) });
  const tarball = w.forge.route("/moss.tgz", () => new Response(endless(), { headers }));
  w.publish("moss", "1.0.0", undefined, { dist: { tarball } });
  await refused(w, "moss@1.0.0", /over the limit of 1024 MB/);
  assert.deepEqual(storedNames(w), []);
});

Deno.test("the error names the limit: a chain of Maven relocations", async () => {
  await using w = new World();
  for (const n of range(12)) {
    const relocation = `<relocation><artifactId>a${n + 1}</artifactId></relocation>`;
    const body = `<distributionManagement>${relocation}</distributionManagement>`;
    w.forge.route(`/maven/g/a${n}/1/a${n}-1.pom`, pom(`a${n}`, body));
  }
  await refused(w, "maven:g:a0@1", /limit of 8 relocations/);
});

/** Each row that the manual's tables of limits must have: its title, the constant that the code uses, and a unit. */
const limitRows = (limits) => [
  ["Size of a manifest, a lockfile or a zip file's directory", limits.fileBytes, "MB"],
  ["Nesting in JSON, YAML, TOML or XML", limits.nesting, "levels"],
  ["Aliases in a YAML file", limits.yamlAliases],
  ["Size of a registry's reply", limits.replyBytes, "MB"],
  ["Estimated memory to parse that reply", limits.parsedReplyBytes, "MB"],
  ["Download size of an archive", limits.archiveBytes, "MB"],
  ["Unpacked size of an archive", limits.unpackedBytes, "MB"],
  ["Entries in an archive", limits.archiveEntries],
  ["Folders searched for a workspace glob", limits.globFolders],
  ["Redirects of one request", limits.redirects],
  ["Submodules in a worktree", limits.submodules],
  ["Nesting of submodules", limits.submoduleDepth, "levels"],
  ["Files included by a requirements file", REQUIREMENTS_FILES],
  ["Ancestors of a POM", MAX_ANCESTORS],
  ["BOMs imported by a POM", MAX_BOMS],
  ["Maven modules", MAX_MODULES],
  ["Nesting of Maven modules", MAX_MODULE_NESTING, "levels"],
  ["Maven relocations in a row", MAX_RELOCATIONS],

  ["Length of a repository URL", limits.addressLength, "characters"],
  ["Length of a path in an archive", limits.archivePathBytes, "bytes"],
  ["Length of one name in that path", limits.archiveNameBytes, "bytes"],
  ["Symlinks followed to a manifest in a repository", limits.symlinkHops],
  ["Folders searched in a repository", MAX_FOLDERS],
  ["Manifests read in one pass over a repository", MAX_MANIFESTS],
  ["Commits searched for a version", MAX_LOG_ENTRIES],
  ["Nesting of Maven properties", MAX_PROPERTY_DEPTH, "levels"],
  ["Length of an expanded Maven property", MAX_EXPANDED_LENGTH, "characters"],
  ["Steps to evaluate a Gradle build", GRADLE_STEPS],
  ["Steps to evaluate a Ruby file", RUBY_STEPS],
  ["Steps to evaluate a `mix.exs`", ELIXIR_STEPS],
  ["Steps to evaluate a `setup.py`", PYTHON_STEPS],
  ["Python imports followed to find a version", MAX_IMPORTS],
  ["Elixir files read to find a version", ELIXIR_FILES],
  ["Ruby files read to find a version", RUBY_FILES],

  ["Wait for a registry to begin its reply", limits.httpStartSeconds, "seconds"],
  ["No data from it after that, or after a time-out", limits.httpIdleSeconds, "seconds"],
  ["Attempts at a request that times out", ATTEMPTS.stalled],
  ["Total wait between the attempts of one request", limits.retryWaitSeconds, "seconds"],
  ["No data from a git server, over HTTP", limits.gitIdleSeconds, "seconds"],
  ["No data from a git server, over other transports", limits.gitIdleSeconds * STALL_TIMER_FACTOR, "seconds"],
];

Deno.test("the manual states every limit: each of its rows matches a constant, and each constant has its row", () => {
  const [, section] = read(CHECKOUT, "docs/safety.md").split("\n## Limits\n");
  const documented = section.split("\n").filter((line) => line.startsWith("|") && !/^\| (?:What |-)/.test(line))
    .map((line) => line.split("|").slice(1, -1).map((cell) => cell.trim()));
  const expected = limitRows(LIMITS).map(([title, value, unit = ""]) => {
    const amount = unit === "MB" ? value / 2 ** 20 : value;
    return [title, `${amount.toLocaleString("en")} ${unit}`.trim()];
  });
  assert.deepEqual(documented, expected);
});

Deno.test("the manual states every limit: none of core's, and no interpreter's, is left out", () => {
  const unused = new Set(Object.keys(LIMITS));
  const rows = limitRows(new Proxy(LIMITS, { get: (_, name) => unused.delete(name) }));
  assert.deepEqual([...unused], []);

  const interpreters = readdirSync(join(CHECKOUT, "ecosystems"), { recursive: true })
    .filter((file) => file.endsWith(".ts") && read(CHECKOUT, "ecosystems", file).includes("new Budget("));
  assert.equal(rows.filter(([title]) => title.startsWith("Steps ")).length, interpreters.length, interpreters.join());
});
