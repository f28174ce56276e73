import assert from "node:assert/strict";
import { join } from "node:path";
import { scanProject } from "../../../core/pipeline/scan/scan.ts";
import { LIMITS } from "../../../core/util/limits.ts";
import { writeFiles } from "../../support/folder.ts";
import { CHECKOUT, World } from "../../support/world.ts";
import { read, refused, shelved } from "./support.ts";

const nested = (open, close) => open.repeat(50_000) + close.repeat(50_000);
const range = (length) => Array.from({ length }, (_, index) => index);
const pom = (id, body = "") =>
  `<project><groupId>g</groupId><artifactId>${id}</artifactId><version>1</version>${body}</project>`;
const pnpm = (lock) => ({
  "package.json": { dependencies: { a: "1" } },
  "pnpm-lock.yaml": `lockfileVersion: '9.0'\n${lock}`,
});
/** Ten to the power of twelve items, if aliases are expanded. */
const LAUGHS = "l0: &l0 [x]\n" + range(12).map((n) => `l${n + 1}: &l${n + 1} [${`*l${n},`.repeat(10)}]\n`).join("");
const ENTITIES = range(12).map((n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`).join("");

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
  Deno.test(`past its limit, refused by name: ${title}`, async () => {
    await using w = new World();
    writeFiles(w.project, files);
    assert.match(await findings(w), expected);
  });
}

Deno.test("past its limit, refused by name: a lock's size", async () => {
  await using w = new World();
  w.depend({ fern: "1.0.0" });
  Deno.truncateSync(join(w.project, "package-lock.json"), LIMITS.fileBytes + 1);
  assert.match(await findings(w), /package-lock\.json: .*size is over the limit of 64 MB/);
});

for (
  const [title, files] of [
    ["YAML aliases as values", pnpm(`${LAUGHS}importers: {.: {dependencies: {a: {version: *l12}}}}`)],
    ["YAML aliases as a key", pnpm(`${LAUGHS}x: !tagged\n  ? *l12\n  : y\n`)],
    ["XML entities", { "pom.xml": `<!DOCTYPE project [<!ENTITY e0 "x">${ENTITIES}]>${pom("&e12;")}` }],
  ]
) {
  Deno.test(`never expanded: ${title}`, async () => {
    await using w = new World();
    writeFiles(w.project, files);
    assert.ok((await findings(w)).length < 1000);
  });
}

Deno.test("past its limit, refused by name: a reply's nesting, and an archive's size", async () => {
  await using w = new World();
  w.forge.route("/npm/fern/1.0.0", nested("[", "]"));
  await refused(w, "fern@1.0.0", /nesting is over the limit of 100/);

  const headers = { "content-length": `${LIMITS.archiveBytes + 1}` };
  const endless = () => new ReadableStream({ pull: (controller) => controller.enqueue(new Uint8Array(1024)) });
  const tarball = w.forge.route("/moss.tgz", () => new Response(endless(), { headers }));
  w.publish("moss", "1.0.0", undefined, { dist: { tarball } });
  await refused(w, "moss@1.0.0", /over the limit of 1024 MB/);
  assert.deepEqual(shelved(w), []);
});

Deno.test("past its limit, refused by name: a chain of Maven relocations", async () => {
  await using w = new World();
  for (const n of range(12)) {
    const relocation = `<relocation><artifactId>a${n + 1}</artifactId></relocation>`;
    const body = `<distributionManagement>${relocation}</distributionManagement>`;
    w.forge.route(`/maven/g/a${n}/1/a${n}-1.pom`, pom(`a${n}`, body));
  }
  await refused(w, "maven:g:a0@1", /limit of 8 relocations/);
});

Deno.test("the manual states every limit", () => {
  const manual = read(CHECKOUT, "docs/safety.md");
  for (const [name, value] of Object.entries(LIMITS)) {
    const amount = name.endsWith("Bytes") ? `${(value / 2 ** 20).toLocaleString("en")} MB` : value.toLocaleString("en");
    assert.match(manual, new RegExp(`\\| ${amount}\\b`), name);
  }
});
