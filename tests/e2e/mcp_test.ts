import assert from "node:assert/strict";
import { Client } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import { join } from "node:path";
import { writeFiles } from "../support/folder.ts";
import { COMMAND, denoDir, npmPackage, World } from "../support/world.ts";

/** The SDK's client, connected to the real command. */
async function connect(w, options = {}) {
  const client = new Client({ name: "test", version: "1" }, options);
  const errors = [];
  client.onerror = (error) => errors.push(error);
  const env = { ...w.env, DENO_DIR: denoDir() };
  const [command, ...args] = [...COMMAND, "mcp", "-C", w.project];
  await client.connect(new StdioClientTransport({ command, args, env, cwd: w.base, stderr: "ignore" }));
  const call = async (name, input, more = {}, isError = false) => {
    const result = await client.callTool({ name, arguments: input }, more);
    const [{ text }] = result.content;
    assert.equal(Boolean(result.isError), isError, text);
    assert.ok(text.length <= 40_000, `${name} gave ${text.length} characters`);
    return text;
  };
  return {
    client,
    call,
    callFailing: (name, input) => call(name, input, {}, true),
    /** The body of every page, by following each reply's `[cut:` line. */
    async allPages(name, input) {
      const text = await call(name, input);
      const [, key, value] = /\n\[cut: .*call again with (\w+)=([^;\]]+).*$/.exec(text) ?? [];
      const body = text.slice(text.indexOf("\n\n") + 2).replace(/\n\n\[cut: .*$/, "").split("\n");
      return key ? [...body, ...await this.allPages(name, { ...input, [key]: JSON.parse(value) })] : body;
    },
    async [Symbol.asyncDispose]() {
      await client.close();
      assert.deepEqual(errors, []);
    },
  };
}

const LONG = Array.from({ length: 600 }, (_, n) => `row ${n} ${"x".repeat(200)}`);

Deno.test("mcp, with the SDK's client", async (t) => {
  await using w = new World();
  const { repo, commits } = w.library("lark", "1.0.0");
  const odd = { "min.js": `${"a".repeat(5000)}!needle`, "logo.png": "PNG\0needle", "esc.txt": "\x1b[2J".repeat(9000) };
  repo.commit({ ...npmPackage("lark", "1.1.0"), "src/long.txt": `${LONG.join("\n")}\n`, ...odd }, "v1.1.0");
  w.publish("lark", "1.1.0", repo.url);
  w.publish("wren", "2.0.0", undefined, { dist: await w.dist("wren", "2.0.0", { "index.js": "sing()\n" }) });
  w.depend({ lark: "1.0.0" }, { wren: "2.0.0" });
  await using mcp = await connect(w);
  const newer = { package: "lark@1.1.0" };

  await t.step("lists its tools and the dependencies", async () => {
    assert.deepEqual(
      (await mcp.client.listTools()).tools.map(({ name }) => name),
      ["list_dependencies", "package_path", "list_files", "search_source", "read_source", "diff_releases"],
    );
    const listed = await mcp.allPages("list_dependencies", { limit: 1 });
    assert.deepEqual(listed, ["npm:lark@1.0.0 (runtime)", "npm:wren@2.0.0 (dev)"]);
  });
  await t.step("fetches once for calls that come together, reports progress, and labels the answer", async () => {
    const progress = [];
    const onprogress = ({ message }) => progress.push(message);
    const answers = await Promise.all([1, 2].map(() => mcp.call("package_path", { package: "lark" }, { onprogress })));
    for (const text of answers) {
      assert.ok(text.startsWith(`npm:lark@1.0.0 at ${commits["1.0.0"].slice(0, 7)}`), text);
      assert.ok(
        text.includes("match: verified") && text.includes(`path: ${join(w.study, "typescript", "lark-1.0.0")}\n`),
      );
    }
    assert.ok(progress.length > 0);
  });
  await t.step("works in a published archive, and says so every time", async () => {
    for (
      const [tool, input, last] of [
        ["list_files", {}, "\n\nindex.js"],
        ["search_source", { pattern: "SING(", literal: true, ignoreCase: true }, "\n\nindex.js:1: sing()"],
        ["read_source", { path: "index.js" }, "\n\n1\tsing()"],
      ]
    ) {
      const text = await mcp.call(tool, { package: "wren", ...input });
      assert.match(text, /match: archive.*\n.*\nwarning: npm:wren@2.0.0: this is the published archive/);
      assert.ok(text.endsWith(last), text);
    }
  });
  await t.step("cuts long answers, and the pages add up to the whole", async () => {
    const path = "src/long.txt";
    assert.deepEqual(await mcp.allPages("read_source", { ...newer, path }), LONG.map((line, n) => `${n + 1}\t${line}`));
    assert.deepEqual(
      await mcp.allPages("search_source", { ...newer, pattern: "^row \\d+", limit: 5000 }),
      LONG.map((line, n) => `${path}:${n + 1}: ${line}`),
    );
    assert.deepEqual(
      await mcp.allPages("diff_releases", { package: "lark", paths: ["src"] }),
      repo.git("diff", "v1.0.0", "v1.1.0", "--", "src").split("\n"),
    );
  });
  await t.step("lists what a diff changes, with both labels", async () => {
    const text = await mcp.call("diff_releases", { package: "lark", stat: true });
    assert.match(text, /^from npm:lark@1.0.0.*verified.*\nto npm:lark@1.1.0.*verified/);
    assert.match(text, /^modified index.js \(\+1 -1\)\nadded logo.png \(binary\)$/m);
  });
  await t.step("copes with binary files, long lines and control characters", async () => {
    assert.match(await mcp.call("read_source", { ...newer, path: "logo.png" }), /logo.png is binary \(10 bytes\)$/);
    assert.match(await mcp.call("search_source", { ...newer, pattern: "needle" }), /\n\nmin.js:1: a+!needle .*5002]$/);
    assert.match(await mcp.call("read_source", { ...newer, path: "min.js" }), /line=1 column=4001]$/);
    assert.match(await mcp.call("read_source", { ...newer, path: "min.js", column: 4001 }), /\ta{1000}!needle$/);
    assert.match(await mcp.call("read_source", { ...newer, path: "esc.txt" }), /\t\\u001b\[2J/);
  });
  await t.step("refuses bad input, and carries on", async () => {
    for (
      const [tool, input, complaint] of [
        ["read_source", { ...newer, path: "../lark-1.0.0/index.js" }, /leads out of the package's source/],
        ["read_source", { ...newer, path: "index.js", line: 9 }, /has only 1 line/],
        ["read_source", { ...newer }, /path/],
        ["search_source", { ...newer, pattern: "(" }, /not a valid regular expression/],
        ["search_source", { ...newer, pattern: "^(a+)+$" }, /too slow/],
        ["package_path", { package: "larc" }, /\nhint: did you mean `lark`/],
        ["package_path", { package: "all" }, /many packages/],
        ["package_path", { package: "lark@9.0.0" }, /^error: npm:lark@9.0.0: /],
      ]
    ) assert.match(await mcp.callFailing(tool, input), complaint);
  });
  await t.step("follows a changed lock, and passes on the project's warnings", async () => {
    w.depend({ lark: "1.1.0" });
    assert.match(await mcp.call("read_source", { package: "lark", path: "index.js" }), /1\t\/\/ lark 1.1.0$/);
    writeFiles(w.project, { "package-lock.json": "{" });
    assert.match(await mcp.call("list_dependencies", {}), /^warning: package-lock.json/m);
  });
  await t.step("reads another project", async () => {
    w.depend({ owl: "3.0.0" }, {}, join(w.base, "other"));
    assert.match(await mcp.call("list_dependencies", { project: "../other" }), /npm:owl@3.0.0/);
  });
});

Deno.test("mcp, in the newest protocol, drops the request of a call that is cancelled", async () => {
  await using w = new World();
  const [cancel, dropped] = [new AbortController(), Promise.withResolvers()];
  w.forge.route("/npm/*", () => {
    cancel.abort();
    return new Response(
      new ReadableStream({ start: (body) => body.enqueue(new Uint8Array([32])), cancel: dropped.resolve }),
    );
  });
  w.depend({ lark: "1.0.0" });
  await using mcp = await connect(w, { versionNegotiation: { mode: "auto" } });
  await assert.rejects(mcp.call("package_path", { package: "lark" }, { signal: cancel.signal }));
  await dropped.promise;
  assert.match(await mcp.call("list_dependencies", {}), /npm:lark@1.0.0/);
});

Deno.test("mcp ends when stdin closes, and keeps a plugin's logging off stdout", async () => {
  await using w = new World();
  writeFiles(w.base, { "noisy.js": 'console.log("loaded"); export default () => {};' });
  const { code, stdout, stderr } = await w.run(["mcp", "--plugin", join(w.base, "noisy.js")]);
  assert.deepEqual([code, stdout, stderr], [0, "", "loaded\n"]);
});
