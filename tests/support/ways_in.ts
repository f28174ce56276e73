// What every way of starting the command is held to.
import assert from "node:assert/strict";
import { Client } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { exists, namesIn, writeFiles } from "./folder.ts";
import { KEYS, Terminal } from "./terminal.ts";
import { denoDir } from "./world.ts";

/** Deno downloads its bundler on first use, which a test must not. `deno task bundle` brings it. */
export function hasBundler() {
  const downloads = join(denoDir(), "dl");
  return exists(downloads) && namesIn(downloads).some((name) => name.startsWith("esbuild"));
}

/** The text of each file below a folder, and `null` for each folder. */
export function snapshot(folder) {
  const read = (path) => statSync(path).isFile() ? Deno.readTextFileSync(path) : null;
  return Object.fromEntries(readdirSync(folder, { recursive: true }).map((name) => [name, read(join(folder, name))]));
}

/** An installed package with the name of one of our libraries, which fails if it is loaded. */
export const otherLibrary = (name, version) => ({
  [`node_modules/${name}/package.json`]: { name, version },
  [`node_modules/${name}/index.js`]: `throw new Error("the project's ${name} was loaded");`,
});

const PROJECTS = {
  "a project of npm and Deno": {
    "package.json": { dependencies: { semver: "5.0.0" } },
    "deno.json": { vendor: true },
    "deno.lock": { version: "5" },
    ...otherLibrary("semver", "5.0.0"),
  },
  "a project with broken files": { "package.json": '{ "na', "deno.json": '{ "im', "deno.lock": "<<<<<<<" },
};

/** The command must scan from inside projects that Deno would write in, load code from, or refuse. */
export async function assertIgnoresProjects(w, options) {
  for (const [title, files] of Object.entries(PROJECTS)) {
    const cwd = Deno.makeTempDirSync({ dir: w.base });
    writeFiles(cwd, { ...files, "requirements.txt": "oak==3.0.0\n" });
    const before = snapshot(cwd);
    const { json, stderr } = await w.run(["scan", "--json"], { ...options, cwd });
    assert(json?.dependencies?.some(({ name }) => name === "oak"), `in ${title}: ${stderr}`);
    assert.deepEqual(snapshot(cwd), before, title);
  }
}

/** The picker must open on the terminal, take keys, and restore the terminal. The project must lock fern. */
export async function assertPicks(w, options) {
  await using t = new Terminal(w, [], options);
  await t.waitFor(/◻ fern[^]*Type: to search/);
  await t.type("fer");
  await t.waitFor(/Search: fer/);
  await t.type(KEYS.ctrlC);
  await t.waitForExit(130);
}

/** `mcp` must answer the SDK's client over stdin and stdout. */
export async function assertServesMcp(w, { command: [command, ...args], env }) {
  const client = new Client({ name: "test", version: "1" });
  const options = { command, args: [...args, "mcp"], cwd: w.project, env: { ...w.env, DENO_DIR: denoDir(), ...env } };
  await client.connect(new StdioClientTransport(options));
  try {
    assert((await client.listTools()).tools.length > 0);
  } finally {
    await client.close();
  }
}
