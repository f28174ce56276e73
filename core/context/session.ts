import { join, resolve } from "node:path";
import type { Ecosystem, Host, Plugin, RegistryContext, VersionScheme } from "../api/mod.ts";
import {
  configFile,
  type Env,
  expandHome,
  Git,
  homeFolder,
  HttpClient,
  readVariable,
  realPath,
  tryStat,
} from "../io/mod.ts";
import type { Depth } from "../model/mod.ts";
import { type StudyEvent, UsageError } from "../util/mod.ts";
import { checkEcosystemNames, type Config, DEPTHS, readConfig } from "./config.ts";
import { createHost, createRegistryContext } from "./plugins/host.ts";
import { type PluginSet, registerPlugins } from "./plugins/plugin_set.ts";

/** How to run. An option takes precedence over the environment, and the environment over the config file. */
export interface StudyOptions {
  /** The folder in which to look for a project; by default the current one. */
  readonly cwd?: string;
  /** The study folder. */
  readonly root?: string;
  /** Make no request. */
  readonly offline?: boolean;
  /** How many repositories to work on at once. */
  readonly jobs?: number;
  /** More plugins: functions, or the paths of modules. */
  readonly plugins?: readonly (Plugin | string)[];
  /** The environment variables; by default the process's. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Stops the work. Child processes are killed, and partial work is removed. */
  readonly signal?: AbortSignal;
  /** Called with progress and warnings. */
  readonly onEvent?: (event: StudyEvent) => void;
}

/**
 * One run's settings, plugins, git and HTTP client. It caches HTTP replies, so a long-lived program should open a new
 * session for each task.
 */
export interface Session {
  readonly cwd: string;
  readonly env: Env;
  readonly home: string;
  /** The study folder with symlinks resolved, which is how git reports paths. */
  readonly root: string;
  readonly config: Config;
  readonly depth: Depth;
  readonly jobs: number;
  readonly offline: boolean;
  readonly signal: AbortSignal;
  readonly plugins: PluginSet;
  /** The paths of the third-party plugins named by the options and the config file. */
  readonly pluginFiles: readonly string[];
  readonly host: Host;
  readonly http: HttpClient;
  readonly git: Git;
  emit(event: StudyEvent): void;
  /** Emits a warning, once for each message. */
  warn(message: string, hint?: string): void;
  /** Throws if no plugin has that id. */
  ecosystem(id: string): Ecosystem;
  /** How the ecosystem orders versions. If its plugin throws, the error names the plugin. */
  versionScheme(id: string): Promise<VersionScheme>;
  /** What a plugin needs to query its registry, with the settings of the project in `folder`. */
  registry(id: string, folder?: string): RegistryContext;
}

/** Cloning mostly waits on the network, so this is well above the usual number of cores. */
const DEFAULT_JOBS = 16;

export async function openSession(builtIn: readonly Plugin[], options: StudyOptions = {}): Promise<Session> {
  const { env = Deno.env.toObject(), signal = new AbortController().signal, offline = false } = options;
  const emit = options.onEvent ?? ((): void => {});
  const warned = new Set<string>();
  const warn = (message: string, hint?: string): void => {
    if (!warned.has(message)) emit({ type: "warning", message, hint });
    warned.add(message);
  };

  const cwd = realPath(resolve(expandHome(options.cwd ?? ".", env)));
  if (!tryStat(cwd)?.isDirectory) {
    throw new UsageError(`there is no folder ${cwd}`, { hint: "check the path after `-C`" });
  }
  const home = homeFolder(env);
  const config = await readConfig(env);
  const root = options.root || readVariable(env, "STUDY_DEPS_ROOT") || config.root || (home && join(home, "study"));
  if (!root) throw new UsageError("there is no home folder to put `study` in", { hint: "name a folder with `--root`" });

  const asked = (options.plugins ?? []).map((p) => typeof p === "string" ? resolve(expandHome(p, env)) : p);
  const extra = [...new Set([...config.plugins, ...asked])];
  const plugins = await registerPlugins(builtIn, extra, warn);
  checkEcosystemNames(config, plugins.ecosystems, resolve(configFile(env)));
  const host = createHost({ env, home, cwd });
  const http = new HttpClient({ env: host.env, home, offline, signal });
  const contexts = new Map<string, RegistryContext>();
  const ecosystem = (id: string): Ecosystem => {
    const found = plugins.ecosystems.get(id);
    if (found) return found;
    throw new UsageError(`no plugin provides the ecosystem \`${id}\``, { hint: "load one with `--plugin <file>`" });
  };
  return {
    ...{ cwd, env, home, config, offline, signal, plugins, host, http, emit, warn },
    root: realPath(resolve(expandHome(root, env))),
    depth: parseDepth(host.env("STUDY_DEPS_DEPTH")) ?? config.depth ?? "history",
    jobs: options.jobs ?? parseJobs(host.env("STUDY_DEPS_JOBS"), "STUDY_DEPS_JOBS") ?? config.jobs ?? DEFAULT_JOBS,
    pluginFiles: extra.filter((plugin) => typeof plugin === "string"),
    git: new Git({ env, offline, signal }),
    ecosystem,
    versionScheme(id) {
      const found = ecosystem(id);
      return plugins.call(found, () => found.versions(host));
    },
    registry: (id, folder = cwd) =>
      contexts.getOrInsertComputed(`${id} ${folder}`, () => createRegistryContext(id, folder, host, http)),
  };
}

/** `where` names the flag or variable that the text came from. */
export function parseJobs(text: string | undefined, where: string): number | undefined {
  if (!text) return undefined;
  if (/^[1-9]\d{0,3}$/.test(text)) return Number(text);
  throw new UsageError(`${where} must be a whole number above 0, not \`${text}\``, { hint: "try 8" });
}

function parseDepth(text: string | undefined): Depth | undefined {
  const depth = DEPTHS.find((known) => known === text);
  if (depth || !text) return depth;
  throw new UsageError(`STUDY_DEPS_DEPTH cannot be \`${text}\``, { hint: `use one of ${DEPTHS.join(", ")}` });
}
