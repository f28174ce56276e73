import assert from "node:assert/strict";
import { auditDependencies } from "../../../../../core/commands/project/health/audit.ts";
import { writeFiles } from "../../../../support/folder.ts";
import { World } from "../../../../support/world.ts";
import { lockProject, lockSampleGraph, names } from "../graph/project.ts";

/**
 * Serves an OSV with one advisory per page. `flaws` maps `name@version` to `{id: fixed}`. Returns the batches received.
 */
function serveOsv(w, flaws = {}) {
  const batches = [];
  w.forge.route("/osv/v1/querybatch", async (request) => {
    const { queries } = await request.json();
    batches.push(queries);
    const results = queries.map(({ package: pkg, version, page_token: page = "0" }) => {
      const [first, more] = Object.entries(flaws[`${pkg.name}@${version}`] ?? {}).slice(Number(page));
      if (!first) return {};
      const [id, fixed] = first;
      const ranges = [{ type: "SEMVER", events: [{ introduced: "0" }, { fixed }] }];
      w.forge.route(`/osv/v1/vulns/${id}`, { id, summary: "A flaw", affected: [{ package: pkg, ranges }] });
      return { vulns: [{ id }], next_page_token: more && String(Number(page) + 1) };
    });
    return { results };
  });
  return batches;
}

const audit = async (w, ...args) => auditDependencies(await w.session(), ...args);
const sent = (batches) => batches.flat().map((query) => query.package.name).sort();

Deno.test("audit gives the chain, the fix and the diff command, and exits with 1", async () => {
  await using w = new World();
  lockSampleGraph(w);
  serveOsv(w, { "spore@0.3.0": { "X-1": "0.3.1" } });
  const { code, stdout } = await w.run(["audit"]);
  assert.equal(code, 1);
  assert.deepEqual(stdout.trimEnd().split("\n"), [
    "unrated  spore@0.3.0  X-1",
    "  A flaw",
    "  chain: fern@1.0.0 > moss@2.1.0 > spore@0.3.0",
    "  fixed: 0.3.1",
    "  see:   study-deps diff npm:spore 0.3.0 0.3.1",
  ]);
  const [{ chain }] = (await audit(w, ["dev"])).vulnerabilities;
  assert.equal(chain[0].name, "rake");
  assert.equal((await audit(w, ["runtime"])).audited, 3);
});

Deno.test("audit sends batches of a thousand, and asks again only where there are more pages", async () => {
  await using w = new World();
  w.depend(Object.fromEntries(Array.from({ length: 1001 }, (_, n) => [`p${n}`, "1.0.0"])));
  const batches = serveOsv(w, { "p5@1.0.0": { "X-1": "1.0.1", "X-2": "1.0.2" }, "p999@1.0.0": { "X-3": "2.0.0" } });
  const { vulnerabilities } = await audit(w);
  assert.deepEqual(vulnerabilities.map(({ name, id }) => `${name} ${id}`), ["p5 X-1", "p5 X-2", "p999 X-3"]);
  assert.deepEqual(batches.map(({ length }) => length), [1000, 1, 1]);
});

Deno.test("Go's versions lose their v on the way to OSV, and get it back", async () => {
  await using w = new World();
  writeFiles(w.project, { "go.mod": "module example.test/app\ngo 1.22\nrequire example.test/a v1.2.0\n" });
  serveOsv(w, { "example.test/a@1.2.0": { "GO-1": "1.10.0" } });
  const { vulnerabilities, gaps } = await audit(w);
  assert.equal(vulnerabilities[0].diff, "study-deps diff go:example.test/a v1.2.0 v1.10.0");
  assert.equal(gaps[0].ecosystem, "go");
});

for (
  const [title, reply, expected] of [
    ["nothing there", undefined, /nothing was audited: .*nothing is at that address/],
    ["a login page", "<html>", /nothing was audited: .*cannot be read as JSON/],
    ["no results", {}, /nothing was audited: .*0 results for 1 queries/],
    ["too few results", { results: [] }, /nothing was audited: .*0 results for 1 queries/],
    ["a null result", { results: [null] }, /nothing was audited: .*not a list/],
    ["advisories that are not a list", { results: [{ vulns: "none" }] }, /nothing was audited: .*not a list/],
    ["an advisory without an id", { results: [{ vulns: [{}] }] }, /nothing was audited: .*not a list/],
    ["an advisory without a record", { results: [{ vulns: [{ id: "X-1" }] }] }, /X-1, but did not give its details/],
    ["endless pages", { results: [{ next_page_token: "again" }] }, /nothing was audited: .*more than 100 pages/],
  ]
) {
  Deno.test(`an invalid reply from OSV is an error: ${title}`, async () => {
    await using w = new World();
    w.depend({ fern: "1.0.0" });
    w.forge.route("/osv/v1/querybatch", reply);
    await assert.rejects(audit(w), expected);
  });
}

Deno.test("an OSV that cannot be reached is an error", async () => {
  await using w = new World();
  w.depend({ fern: "1.0.0" });
  await w.forge[Symbol.asyncDispose]();
  await assert.rejects(audit(w), /nothing was audited: cannot reach/);
});

Deno.test("audit lists what it left out, and sends a private name only when told to", async () => {
  await using w = new World();
  const git = `git+https://github.com/acme/vine.git#${"a".repeat(40)}`;
  lockProject(w, { dependencies: { "@acme/secret": "*", "fern": "*", "loose": "^1.0.0", "vine": git } }, {
    "@acme/secret": ["1.0.0"],
    "fern": ["1.0.0"],
    "vine": ["1.0.0", {}, { resolved: git }],
  });
  writeFiles(w.project, { ".npmrc": "@acme:registry=https://registry.example.test/\n" });
  const batches = serveOsv(w);
  const { uncovered } = await audit(w);
  assert.deepEqual(names(uncovered), ["@acme/secret@1.0.0", "loose@null", "vine@1.0.0"]);
  assert.deepEqual(uncovered.map(({ reason }) => reason), ["private", "no-version", "git"]);
  assert.deepEqual(sent(batches.splice(0)), ["fern"]);
  await audit(w, [], { includePrivate: true });
  assert.deepEqual(sent(batches), ["@acme/secret", "fern"]);
});

for (
  const [title, more, reason] of [
    ["cannot tell whether a package is private", { external: { osv: "Seeds" } }, "maybe-private"],
    [
      "throws when asked whether it is private",
      { external: { osv: "Seeds" }, isPrivate: () => Promise.reject("no") },
      "maybe-private",
    ],
    ["has no name in OSV", {}, "ecosystem"],
  ]
) {
  Deno.test(`nothing is sent for a plugin that ${title}`, async () => {
    await using w = new World();
    writeFiles(w.project, { "seeds.txt": "" });
    const dependencies = [{ name: "oak", version: "1.0.0", constraint: null, category: "dev", manifest: "seeds.txt" }];
    const plugin = (api) =>
      api.registerEcosystem({
        ...{ id: "seeds", language: "seeds", manifests: ["seeds.txt"], tree: { manifests: [], read() {} } },
        ...{ versions: (host) => host.semver(), scan: () => ({ dependencies }), locate() {}, releases() {}, ...more },
      });
    const { uncovered, gaps } = await auditDependencies(await w.session({ plugins: [plugin] }));
    assert.deepEqual([uncovered[0].reason, gaps.length, w.forge.requests], [reason, 1, []]);
  });
}

Deno.test("an audit that covers nothing does not pass", async () => {
  await using w = new World();
  w.depend({ fern: "1.0.0" });
  writeFiles(w.project, { ".npmrc": "registry=https://registry.example.test/\n" });
  serveOsv(w);
  const [withheld, sentAll] = await Promise.all([w.run(["audit"]), w.run(["audit", "--include-private"])]);
  assert.deepEqual([withheld.code, sentAll.code], [1, 0]);
  assert.match(withheld.stderr, /no package could be audited\n.*--include-private/);
  assert.match(sentAll.stderr, /no known vulnerabilities in 1 audited package/);
});

Deno.test("audit says when a filter matches nothing, and gives a hint for an ecosystem that OSV lacks", async () => {
  await using w = new World();
  writeFiles(w.project, { "deno.json": { imports: { fern: "jsr:@acme/fern@1.0.0" } } });
  const [none, lacking] = await Promise.all([w.run(["audit", "dev"]), w.run(["audit"])]);
  assert.deepEqual([none.code, lacking.code], [0, 1]);
  assert.match(none.stderr, /no such dependencies in/);
  assert.match(lacking.stderr, /hint: look for advisories in these packages' own repositories/);
});
