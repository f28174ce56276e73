import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { zip } from "../../support/archives.ts";
import { machine } from "../../support/plugin.ts";
import { Server } from "../../support/server.ts";
import { plugin } from "./support.ts";

const repository = (index) => `https://github.com/${index}/ink`;
const metadata = (index) => `Name: ink\nProject-URL: Source, ${repository(index)}\n\n`;
const wheel = (version) => `ink-${version}-py3-none-any.whl`;
const source = (key, name, more = "") => `[[tool.${key}]]\nname = "${name}"\nurl = "@/${name}"\n${more}\n`;

/** Projects with the indexes `a` and `b`, in that order. `@` stands for the server. */
const PROJECTS = {
  pip: { "requirements.txt": "-i @/b\n--extra-index-url @/a\nink" },
  uv: { "pyproject.toml": source("uv.index", "a") + source("uv.index", "b", "default = true") },
  "uv, ignoring 403": {
    "pyproject.toml": source("uv.index", "a", "ignore-error-codes = [403]") + source("uv.index", "b", "default = true"),
  },
  Poetry: {
    "pyproject.toml": source("poetry.source", "a") + source("poetry.source", "b", 'priority = "supplemental"'),
  },
  PDM: { "pyproject.toml": source("pdm.source", "a") + source("pdm.source", "b").replace('"b"', '"pypi"') },
};

/** Calls a method for `ink`. Each index is a list of versions or a status. A file's checksum is its index's name. */
async function ask(method, project, indexes, release = {}, routes = {}) {
  await using server = new Server();
  for (const [index, has] of Object.entries(indexes)) {
    const link = (version) =>
      `<a href="/${index}/${encodeURIComponent(wheel(version))}#sha256=${index}" data-core-metadata>`;
    const fail = () => new Response("", { status: has });
    server.route(`/${index}/ink/`, Array.isArray(has) ? has.map(link).join("") : fail);
    for (const version of Array.isArray(has) ? has : []) {
      server.route(`/${index}/${wheel(version)}.metadata`, metadata(index));
    }
  }
  for (const [path, reply] of Object.entries(routes)) server.route(path, reply);
  const files = Object.entries(PROJECTS[project] ?? project)
    .map(([path, text]) => [path, typeof text === "string" ? text.replaceAll("@", server.url) : text]);
  using made = machine(plugin, { files: Object.fromEntries(files), env: { PIP_CONFIG_FILE: "/dev/null" } });
  const answer = await made.ecosystem[method]({ name: "ink", version: "2.0", ...release }, made.context);
  return { answer, requests: server.requests, asked: new Set(server.paths.map((path) => path.split("/")[1])) };
}

for (
  const [project, a, b, from, more = {}] of [
    ["pip", ["1.0"], ["2.0"], "b"],
    ["pip", ["2.0"], ["2.0+cpu"], "b"],
    ["pip", ["2.0+acme"], 404, "a", { warning: /only as 2\.0\+acme/ }],
    ["pip", 403, ["2.0"], "b"],
    ["pip", 401, ["2.0"], "b", { incomplete: /a\/ink answered 401/ }],
    ["pip", 501, ["2.0"], "b", { incomplete: /a\/ink answered 501/ }],
    ["pip", 403, ["1.0"], "b", { isUnlisted: true }],
    ["pip", 403, 404, /no index that answered has ink 2\.0\n.*a\/ink answered 403/],
    ["pip", 501, ["1.0"], /a\/ink answered 501/],
    ["pip", 404, 404, undefined],
    ["uv", 404, ["2.0"], "b"],
    ["uv", ["1.0"], ["2.0"], "a", { isUnlisted: true, unasked: "b" }],
    ["uv", 403, ["2.0"], /a\/ink answered 403/],
    ["uv, ignoring 403", 403, ["2.0"], "b"],
    ["uv, ignoring 403", 401, ["2.0"], /a\/ink answered 401/],
    ["Poetry", ["2.0"], ["2.0+cpu"], "a", { unasked: "b" }],
    ["Poetry", ["1.0"], ["2.0"], "b"],
    ["Poetry", 403, ["2.0"], "b"],
    ["Poetry", 400, ["2.0"], /a\/ink answered 400/],
    ["PDM", 403, ["2.0"], "b"],
    ["PDM", 401, ["2.0"], /a\/ink answered 401/],
  ]
) {
  Deno.test(`pypi locate 2.0 for ${project}, with ${a} and ${b}`, async () => {
    if (from instanceof RegExp) return await assert.rejects(ask("locate", project, { a, b }), from);
    const { answer, asked } = await ask("locate", project, { a, b });
    assert.deepEqual([answer?.repository, answer?.isUnlisted], [from && repository(from), more.isUnlisted]);
    assert.match(answer?.incomplete ?? "", more.incomplete ?? /^$/);
    assert.match(answer?.warning ?? "", more.warning ?? /^$/);
    assert.ok(!asked.has(more.unasked));
  });
}

Deno.test("pypi: the lockfile's checksum chooses among indexes that have the version", async () => {
  const release = { checksums: [{ algorithm: "sha256", value: "b" }] };
  const indexes = { a: ["2.0"], b: ["2.0"] };
  assert.equal((await ask("locate", "pip", indexes, release)).answer.repository, repository("b"));
  assert.match((await ask("archive", "pip", indexes, release)).answer.url, /\/b\//);
});

Deno.test("pypi archive: with an index down, only a locked checksum lets another's stand in", async () => {
  const indexes = { a: 501, b: ["2.0"] };
  await assert.rejects(ask("archive", "pip", indexes), /a\/ink answered 501/);
  const { answer } = await ask("archive", "pip", indexes, { checksums: [{ algorithm: "sha256", value: "b" }] });
  assert.equal(answer.checksumFrom, "lock");
});

Deno.test("pypi: a build that no index has is located by its plain version, but has no archive", async () => {
  const [indexes, release] = [{ a: 403, b: ["2.0"] }, { version: "2.0+cpu" }];
  assert.deepEqual((await ask("locate", "pip", indexes, release)).answer, { repository: repository("b") });
  assert.equal((await ask("archive", "pip", indexes, release)).answer, undefined);
});

for (
  const [project, a, constraint, versions] of [
    ["pip", ["1.0", "2.0+rocm5.6"], null, ["1.0", "2.0", "2.0+rocm5.6"]],
    ["uv", ["1.0"], ">=2", ["1.0"]],
    ["Poetry", ["1.0"], ">=1", ["1.0"]],
    ["Poetry", ["1.0"], ">=2", ["1.0", "2.0"]],
    ["pip", 501, null, ["2.0"]],
  ]
) {
  Deno.test(`pypi releases in ${constraint} for ${project}, with ${a} and 2.0`, async () => {
    const { answer, asked } = await ask("releases", project, { a, b: ["2.0"] }, { constraint });
    assert.deepEqual([answer.releases.map(({ version }) => version), asked.has("b")], [
      versions,
      versions.includes("2.0"),
    ]);
    assert.match(answer.incomplete ?? "", a === 501 ? /a\/ink answered 501/ : /^$/);
  });
}

Deno.test("pypi: an index's password does not go to the host of its files", async () => {
  await using own = new Server({ "/simple/ink/": '<a href="https://files.example.test/ink-1.0.tar.gz#sha256=aa">' });
  using made = machine(plugin, {
    env: { PIP_CONFIG_FILE: "/dev/null", PIP_INDEX_URL: `${own.url.replace("//", "//me:pw@")}/simple` },
  });
  const archive = await made.ecosystem.archive({ name: "ink", version: "1.0" }, made.context);
  assert.deepEqual([archive.authorization, archive.checksum.value], [undefined, "aa"]);
  assert.equal(own.requests[0].headers.get("authorization"), `Basic ${btoa("me:pw")}`);
});

Deno.test("pypi: flat indexes, on the web and on disk", async () => {
  const packed = await zip({ "ink-2.0.dist-info/METADATA": metadata("flat") });
  const page = `<a href="pot-3.0.zip"><a href="${wheel("2.0")}">`;
  const routes = { "/f/": page, [`/f/${wheel("2.0")}`]: packed };
  for (
    const files of [
      { "requirements.txt": "--no-index\n-f @/f/\nink" },
      { "requirements.txt": `--no-index\n-f @/f/${wheel("2.0")}\nink` },
      { "uv.toml": '[[index]]\nurl = "@/f/"\nformat = "flat"\ndefault = true' },
      { "requirements/a.txt": "--no-index\n-f ../my#wheels\nink", [`my#wheels/${wheel("2.0")}`]: packed },
      {
        "requirements.txt": "-i s\nink",
        "s/ink/index.html": `<a href="../../${wheel("2.0")}">`,
        [wheel("2.0")]: packed,
      },
    ]
  ) {
    assert.deepEqual((await ask("locate", files, {}, {}, routes)).answer, { repository: repository("flat") });
    assert.deepEqual((await ask("releases", files, {}, {}, routes)).answer, { releases: [{ version: "2.0" }] });
  }
  await assert.rejects(ask("locate", { "requirements.txt": "--no-index\nink" }, {}), /no index to ask for ink/);
});

Deno.test("pypi: an sdist on disk leaves the metadata and the archive to an index", async () => {
  const files = { "requirements.txt": "-i @/b\n-f w\nink", "w/ink-2.0+cpu.tar.gz": "" };
  assert.equal((await ask("locate", files, { b: ["2.0"] })).answer.repository, repository("b"));
  assert.match((await ask("archive", files, { b: ["2.0"] })).answer.url, /\/b\//);
});

for (const options of [{}, { zip64: true }, { stored: true, descriptors: true }]) {
  Deno.test(`pypi: only a large wheel's metadata is fetched, ${JSON.stringify(options)}`, async () => {
    const filler = randomBytes(1_000_000);
    const packed = await zip({ "a.so": filler, "ink-2.0.dist-info/METADATA": metadata("a"), "b.so": filler }, options);
    let sent = 0;
    const inRanges = (request) => {
      const [start, last] = request.headers.get("range").match(/\d+/g).map(Number);
      const part = packed.subarray(start, last + 1);
      sent += part.length;
      return new Response(part, {
        status: 206,
        headers: { "content-range": `bytes ${start}-${last}/${packed.length}` },
      });
    };
    const routes = { [`/a/${wheel("2.0+cpu")}.metadata`]: undefined, [`/a/${wheel("2.0+cpu")}`]: inRanges };
    const { answer } = await ask("locate", "pip", { a: ["2.0+cpu"] }, {}, routes);
    assert.deepEqual([answer, sent < packed.length / 2], [{ repository: repository("a") }, true]);
  });
}

Deno.test("pypi: a broken wheel is told of, unless another index has the version", async () => {
  const packed = await zip({ "ink-2.0.dist-info/METADATA": metadata("a") });
  for (const broken of ["", "<html>", packed.slice(0, -8), packed.slice().fill(255, 56, 70)]) {
    const routes = { [`/a/${wheel("2.0")}.metadata`]: undefined, [`/a/${wheel("2.0")}`]: broken };
    assert.match((await ask("locate", "pip", { a: ["2.0"] }, {}, routes)).answer.incomplete, /not a valid zip/);
    assert.deepEqual((await ask("locate", "pip", { a: ["2.0"], b: ["2.0"] }, {}, routes)).answer, {
      repository: repository("b"),
    });
  }
});

/** Locates `ink` 2.0 beside an index `a` that has it, with PyPI's requests sent to `pypi`. */
async function locateWithPyPI(pypi, files, variable, release = {}) {
  await using server = new Server({
    "/a/ink/": `<a href="/${wheel("2.0")}" data-core-metadata>`,
    [`/${wheel("2.0")}.metadata`]: metadata("a"),
  });
  using made = machine(plugin, { files, env: { PIP_CONFIG_FILE: "/dev/null", [variable]: `${server.url}/a` } });
  const { http } = made.context;
  const request = http.request.bind(http);
  http.request = (url, options) => request(url.replace("https://pypi.org", pypi), options);
  return await made.ecosystem.locate({ name: "ink", version: "2.0", ...release }, made.context);
}

Deno.test("pypi: PyPI is sent a name only if needed, and a mirror stands in when it cannot be reached", async () => {
  const locked = [{ "poetry.lock": "" }, "PIP_INDEX_URL", {
    source: { kind: "registry", registry: "https://pypi.org/simple" },
  }];
  const pypi = new Server({ "/pypi/ink/2.0/json": { info: { home_page: repository("pypi") } } });
  {
    await using _running = pypi;
    assert.deepEqual(await locateWithPyPI(pypi.url, {}, "PIP_EXTRA_INDEX_URL"), { repository: repository("a") });
    assert.deepEqual(pypi.paths, []);
    assert.deepEqual(await locateWithPyPI(pypi.url, ...locked), { repository: repository("pypi") });
  }
  const origin = await locateWithPyPI(pypi.url, ...locked);
  assert.equal(origin.repository, repository("a"));
  assert.match(origin.incomplete, /cannot reach/);
});
