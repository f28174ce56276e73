import { join } from "node:path";
import { createHost, createRegistryContext } from "../../core/context/plugins/host.ts";
import { API_VERSION } from "../../core/context/plugins/plugin_set.ts";
import { diskSource } from "../../core/io/files/disk.ts";
import { filesFrom, memoryFiles } from "../../core/io/files/files.ts";
import { toNativePath, toPluginPath } from "../../core/io/files/plugin_paths.ts";
import { HttpClient } from "../../core/io/http/http.ts";
import { FindingCollector } from "../../core/pipeline/scan/facts.ts";
import { bytesOf, tempFolder, writeFiles } from "./folder.ts";
import { native, simulateSystem } from "./system.ts";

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
 *
 * With `os`, the plugin runs as on that system. `files`, `home` and `env` may be functions, which are given the native
 * paths `{ folder, home }`.
 */
export function machine(plugin, { files = {}, home = {}, env = {}, override = undefined, os = Deno.build.os } = {}) {
  const { ecosystem } = registered(plugin);
  const cleanup = new DisposableStack();
  const base = cleanup.use(tempFolder());
  // Windows cannot take another system's paths, so there only the host says that it is that system.
  if (Deno.build.os !== "windows") cleanup.use(simulateSystem(os));
  const [folder, homeFolder] = ["project", "home"].map((name) => native(join(base.path, name)));
  const given = (value) => typeof value === "function" ? value({ folder, home: homeFolder }) : value;
  Deno.mkdirSync(folder);
  writeFiles(folder, given(files));
  writeFiles(homeFolder, given(home));
  const variables = {
    [os === "windows" ? "USERPROFILE" : "HOME"]: homeFolder,
    [`STUDY_DEPS_REGISTRY_${ecosystem.id.toUpperCase()}`]: override,
    ...given(env),
  };
  const host = hostOn(os, { env: variables, home: toPluginPath(homeFolder), cwd: folder });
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
    project: (subfolder = "") => projectAt(toNativePath(folder, subfolder), { host }),
    scan: ({ graph = false, online = false } = {}) =>
      scanFolder(plugin, folder, { host, graph, registry: online ? context : undefined }),
    [Symbol.dispose]: () => cleanup.dispose(),
  };
}

function hostOn(os, settings) {
  using _ = simulateSystem(os);
  return createHost(settings);
}

function projectAt(folder, options) {
  const collector = new FindingCollector();
  const { report, findings } = collector;
  const { graph: wantsGraph = false, registry } = options;
  const files = filesFrom(diskSource(folder), report);
  const project = { folder: toPluginPath(folder), host: options.host ?? host, wantsGraph, registry, report };
  return { ...files, ...project, findings, collector };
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
