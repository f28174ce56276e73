import { posix } from "node:path";
import { parentPaths } from "../../kit.ts";
import type { Data, Files, Host, Package, RegistryContext } from "../../plugin.ts";
import { CRATES_IO, indexId } from "./sources.ts";

/** Where a package's registry is, after Cargo's source replacement. */
interface Route {
  /** The index's {@linkcode indexId}; `undefined` if no configuration defines the registry's name. */
  readonly index: string | undefined;
  /** The absolute folder of the vendored crates that replace the registry. */
  readonly vendor?: string;
}

/** A sparse index that can be read over HTTP. */
export interface Registry {
  readonly url: string;
  /** The token, which may be sent only to the host of `url`. */
  readonly token?: string;
}

/** One of Cargo's configuration files. */
interface Config {
  /** Its path: relative to the project, or absolute for the user's file. */
  readonly file: string;
  readonly data: Data;
  /** Whether it is in Cargo's home folder. Any other file is untrusted input. */
  readonly isUserFile: boolean;
}

/** Follows the package's source through Cargo's configuration. */
export function findRoute({ source }: Package, context: RegistryContext): Promise<Route> {
  const registry = source?.kind === "registry" ? source.registry : CRATES_IO;
  return context.once(`cargo:route:${registry}`, async () => {
    const configs = await loadConfigs(context);
    const index = registry.includes("://") ? indexId(registry) : namedIndex(registry, configs, context.host);
    return index === undefined ? { index } : followReplacements(index, configs, context);
  });
}

/** The index that has this package. Throws unless it is a sparse index. */
export async function findRegistry(pkg: Package, context: RegistryContext): Promise<Registry> {
  if (context.override) return { url: context.override.replace(/^sparse\+/, "") };
  const { index } = await findRoute(pkg, context);
  if (index === undefined) {
    throw context.host.error(
      `the registry of ${pkg.name} is not defined in Cargo's configuration`,
      "give its `index` under [registries] in .cargo/config.toml, or name the repository with `--repo`",
    );
  }
  if (!/^sparse\+https?:\/\//.test(index)) {
    throw context.host.error(
      `${pkg.name} comes from ${index}, which is not a sparse index`,
      "run `cargo fetch` so that Cargo's own copy can be read, or name the repository with `--repo`",
    );
  }
  const token = await context.once(`cargo:token:${index}`, () => readToken(index, context));
  return { url: index.slice("sparse+".length), token };
}

/** A mirror counts as private too, because companies serve their own crates through one. */
export async function isPrivate(pkg: Package, context: RegistryContext): Promise<boolean> {
  if (pkg.source && pkg.source.kind !== "registry") return true;
  const { index = "" } = await findRoute(pkg, context);
  return index !== CRATES_IO && ![index, index.replace(/^sparse\+/, "")].some(context.isOverride);
}

/** The configuration files that apply to the project, read once. */
export function loadConfigs(context: RegistryContext): Promise<Config[]> {
  return context.once("cargo:settings", () => readConfigs(context.project, context.folder, context.host));
}

function setting(configs: readonly Config[], ...path: string[]): string | undefined {
  return configs.map(({ data }) => data.at(...path).text()).find((value) => value !== undefined);
}

function namesIn(table: string, configs: readonly Config[]): string[] {
  return configs.flatMap(({ data }) => data.at(table).entries().map(([name]) => name));
}

function variable(registry: string, key: string): string {
  return `CARGO_REGISTRIES_${registry.toUpperCase().replaceAll("-", "_")}_${key}`;
}

function namedIndex(name: string, configs: readonly Config[], host: Host): string | undefined {
  if (name === "crates-io") return CRATES_IO;
  const address = host.env(variable(name, "INDEX")) ?? setting(configs, "registries", name, "index");
  return address && indexId(address);
}

function followReplacements(original: string, configs: readonly Config[], { host, folder }: RegistryContext): Route {
  const indexOf = (name: string): string | undefined => {
    const address = name === "crates-io" ? undefined : setting(configs, "source", name, "registry");
    return address ? indexId(address) : namedIndex(name, configs, host);
  };
  const replacementOf = (name: string): string | undefined => setting(configs, "source", name, "replace-with");
  let name = namesIn("source", configs).find((each) => indexOf(each) === original && replacementOf(each));
  if (name === undefined) return { index: original };
  const seen = new Set<string>();
  while (!seen.has(name)) {
    seen.add(name);
    name = replacementOf(name) ?? name;
  }

  for (const { file, data } of configs) {
    const directory = data.at("source", name, "directory").text();
    if (directory) return { index: original, vendor: host.path(directory, posix.resolve(folder, file, "../..")) };
  }
  // A local registry is a copy of the original one, so the original index still applies.
  return { index: setting(configs, "source", name, "local-registry") ? original : indexOf(name) };
}

async function readToken(index: string, context: RegistryContext): Promise<string | undefined> {
  if (index === CRATES_IO) return undefined;
  const { host } = context;
  const configs = await loadConfigs(context);
  const saved = await readConfig(host.disk, `${cargoHome(host)}/credentials`, true);
  const inEnvironment = Object.keys(host.envStartingWith("CARGO_REGISTRIES_"))
    .flatMap((key) => /^CARGO_REGISTRIES_(.+)_INDEX$/.exec(key)?.[1].toLowerCase() ?? []);
  // A project may give a registry's name another index. A token for the user's own registry must not go there.
  const usersFirst = [...configs.filter(({ isUserFile }) => isUserFile), ...configs];
  const names = [...namesIn("registries", [...configs, ...saved]), ...inEnvironment]
    .filter((name) => namedIndex(name, usersFirst, host) === index);
  return names
    .map((name) => host.env(variable(name, "TOKEN")) ?? setting([...saved, ...configs], "registries", name, "token"))
    .find((token) => token !== undefined);
}

/** The folder of Cargo's settings and caches. */
export function cargoHome(host: Host): string {
  return host.envPath("CARGO_HOME") ?? `${host.home}/.cargo`;
}

/** The configuration files that apply in `folder`, nearest first. */
export async function readConfigs(project: Files, folder: string, host: Host): Promise<Config[]> {
  const home = cargoHome(host);
  const nearby = ["", ...parentPaths(folder)].map((parent) => posix.join(parent, ".cargo"));
  const configs = await Promise.all([
    ...nearby.filter((near) => posix.resolve(folder, near) !== home)
      .map((near) => readConfig(project, `${near}/config`, false)),
    readConfig(host.disk, `${home}/config`, true),
  ]);
  return configs.flat();
}

/** Reads `<stem>` or `<stem>.toml`, if there is one. Where both exist, Cargo takes the older name. */
async function readConfig(files: Files, stem: string, isUserFile: boolean): Promise<Config[]> {
  const file = await files.exists(stem) ? stem : `${stem}.toml`;
  const data = await files.toml(file);
  return data ? [{ file, data, isUserFile }] : [];
}
