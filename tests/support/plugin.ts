import { join } from "node:path";
import { createHost, createRegistryContext } from "../../core/context/plugins/host.ts";
import { API_VERSION } from "../../core/context/plugins/plugin_set.ts";
import { diskSource } from "../../core/io/files/disk.ts";
import { filesFrom, memoryFiles } from "../../core/io/files/files.ts";
import { HttpClient } from "../../core/io/http/http.ts";
import { FindingCollector } from "../../core/pipeline/scan/facts.ts";
import { bytesOf, tempFolder, writeFiles } from "./folder.ts";

/** A host with an empty environment and no home folder. */
export const host = createHost({ env: {}, home: "/nonexistent" });

/** What a plugin registers. */
export function registered(plugin) {
  const found = { ecosystem: undefined, strategies: [] };
  plugin({
    version: API_VERSION,
    registerEcosystem: (ecosystem) => found.ecosystem = ecosystem,
    registerRefStrategy: (strategy) => found.strategies.push(strategy),
  });
  return found;
}

/**
 * A temporary project and home for one plugin; use it with `using`. `override` is its registry's base URL.
 * Gives the `ecosystem`, a `context` for its registry methods, `project(subfolder)` and `scan()`.
 */
export function machine(plugin, { files = {}, home = {}, env = {}, override = undefined } = {}) {
  const { ecosystem } = registered(plugin);
  const base = tempFolder();
  const [folder, homeFolder] = [join(base.path, "project"), join(base.path, "home")];
  Deno.mkdirSync(folder);
  writeFiles(folder, files);
  writeFiles(homeFolder, home);
  const variables = { HOME: homeFolder, [`STUDY_DEPS_REGISTRY_${ecosystem.id.toUpperCase()}`]: override, ...env };
  const host = createHost({ env: variables, home: homeFolder });
  const http = new HttpClient({
    env: host.env,
    home: homeFolder,
    offline: false,
    signal: new AbortController().signal,
  });
  const context = createRegistryContext(ecosystem.id, folder, host, http);
  return {
    ecosystem,
    context,
    folder,
    home: homeFolder,
    project: (subfolder = "") => projectAt(join(folder, subfolder), { host }),
    scan: ({ graph = false, online = false } = {}) =>
      scanFolder(plugin, folder, { host, graph, registry: online ? context : undefined }),
    [Symbol.dispose]: base[Symbol.dispose],
  };
}

function projectAt(folder, options) {
  const collector = new FindingCollector();
  const { report, findings } = collector;
  const { graph: wantsGraph = false, registry } = options;
  const files = filesFrom(diskSource(folder), report);
  return { ...files, folder, host: options.host ?? host, wantsGraph, registry, report, findings, collector };
}

/** The plugin's scan of a folder, with its `findings`. */
export async function scanFolder(plugin, folder, options = {}) {
  const project = projectAt(folder, options);
  return { ...await registered(plugin).ecosystem.scan(project), findings: await project.collector.finish(project) };
}

/** The plugin's scan of these files. Takes the options of `machine` and of its `scan`. */
export async function scanFiles(plugin, files, options = {}) {
  using made = machine(plugin, { ...options, files });
  return await made.scan(options);
}

/** An upstream tree of these files. */
export function treeOf(files) {
  return memoryFiles(new Map(Object.entries(files).map(([path, content]) => [path, bytesOf(content)])));
}
