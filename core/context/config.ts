import { basename, dirname, resolve } from "node:path";
import type { Data, Ecosystem } from "../api/mod.ts";
import { configFile, diskSource, type Env, expandHome, filesFrom, innerPath } from "../io/mod.ts";
import { type Depth, type Override, splitSpec } from "../model/mod.ts";
import { isFolderName, nearNames, UsageError } from "../util/mod.ts";

export interface Config {
  readonly root?: string;
  readonly depth?: Depth;
  readonly jobs?: number;
  readonly plugins: readonly string[];
  /** Folder names, by language or ecosystem id. */
  readonly languages: ReadonlyMap<string, string>;
  /** Keyed by `<ecosystem>:<name>` or a bare name, which may contain `*`. */
  readonly overrides: ReadonlyMap<string, Override>;
}

export const DEPTHS: readonly Depth[] = ["shallow", "history", "full"];

const QUOTING_HINT = "between double quotes, `\\` starts an escape; put a Windows path in single quotes: 'D:\\study'";

export async function readConfig(env: Env): Promise<Config> {
  const file = resolve(configFile(env));
  let broken: UsageError | undefined;
  const files = filesFrom(diskSource(dirname(file)), ({ line, message, fix }) => {
    broken = new UsageError(`${file}${line ? `:${line}` : ""}: ${message}`, {
      hint: /escape/.test(message) ? QUOTING_HINT : fix,
    });
  });
  const data = await files.toml(basename(file));
  if (broken) throw broken;
  return data ? parseConfig(data, file, env) : { plugins: [], languages: new Map(), overrides: new Map() };
}

/** Reads a setting's value; `undefined` if it is not of the right kind. */
type Reader<T> = (value: Data) => T | undefined;

const nonEmpty: Reader<string> = (value) => value.string()?.trim() || undefined;
const folder: Reader<string> = (value) => innerPath(value.string());
const folderName: Reader<string> = (value) => isFolderName(value.string() ?? "") ? value.string() : undefined;
const tagPattern: Reader<string> = (value) => value.string()?.includes("{version}") ? value.string() : undefined;
const depth: Reader<Depth> = ({ raw }) => DEPTHS.find((known) => known === raw);
const positive: Reader<number> = ({ raw }) => Number.isInteger(raw) && Number(raw) > 0 ? Number(raw) : undefined;
const strings: Reader<string[]> = ({ raw }) =>
  Array.isArray(raw) && raw.every((item) => typeof item === "string") ? raw : undefined;

function parseConfig(data: Data, file: string, env: Env): Config {
  function path(given: string): string {
    if (!/\p{Cc}/u.test(given)) return resolve(dirname(file), expandHome(given, env));
    throw new UsageError(`${file}: the path ${JSON.stringify(given)} has a control character`, { hint: QUOTING_HINT });
  }

  function read<T>(keys: string[], kind: string, example: string, as: Reader<T>): T | undefined {
    const value = data.at(...keys);
    if (!value.exists) return undefined;
    const result = as(value);
    if (result !== undefined) return result;
    throw new UsageError(`${file}: \`${keys.join(".")}\` must be ${kind}`, { hint: `for example: ${example}` });
  }

  function table(keys: string[], example: string, known?: readonly string[]): string[] {
    const names = read(keys, "a table", example, (value) => value.isTable ? value.entries() : undefined) ?? [];
    for (const [name] of names) {
      if (!known || known.includes(name)) continue;
      const [near] = nearNames(name, known);
      const isDottedName = keys.length > 0 && data.at(...keys, name).isTable;
      const advice = isDottedName
        ? `put a name with dots in quotes: [overrides."${keys[1]}.${name}"]`
        : `the keys here are ${known.join(", ")}`;
      throw new UsageError(`${file}: unknown key \`${[...keys, name].join(".")}\``, {
        hint: near ? `did you mean \`${near}\`?` : advice,
      });
    }
    return names.map(([name]) => name);
  }

  function override(name: string): Override {
    const keys = ["overrides", name];
    table(keys, '[overrides."<ecosystem>:<name>"]', ["repository", "directory", "tag"]);
    const repository = read([...keys, "repository"], "a URL or a path", 'repository = "https://host/o/r"', nonEmpty);
    return {
      repository: repository && /^[.~]/.test(repository) ? path(repository) : repository,
      directory: read(
        [...keys, "directory"],
        "a folder inside the repository",
        'directory = "packages/core"',
        folder,
      ),
      tag: read([...keys, "tag"], "text that contains {version}", 'tag = "core-{version}"', tagPattern),
    };
  }

  table([], "", ["root", "depth", "jobs", "plugins", "languages", "overrides"]);
  const root = read(["root"], "a path", 'root = "~/study"', nonEmpty);
  return {
    root: root && path(root),
    depth: read(["depth"], `one of ${DEPTHS.join(", ")}`, 'depth = "shallow"', depth),
    jobs: read(["jobs"], "a whole number above 0", "jobs = 8", positive),
    plugins: read(["plugins"], "a list of paths", 'plugins = ["./my_plugin.ts"]', strings)?.map(path) ?? [],
    languages: new Map(
      table(["languages"], "[languages]").map((name) => [
        name,
        read(["languages", name], "a folder's name", `${name} = "js"`, folderName) ?? name,
      ]),
    ),
    overrides: new Map(table(["overrides"], '[overrides."<ecosystem>:<name>"]').map((name) => [name, override(name)])),
  };
}

/**
 * Checks the keys that name an ecosystem or a language, once the plugins are loaded. Only a likely typo is an error,
 * because any other unknown name may belong to a plugin that this run does not load.
 */
export function checkEcosystemNames(config: Config, ecosystems: ReadonlyMap<string, Ecosystem>, file: string): void {
  const languages = [...ecosystems.values()].flatMap(({ id, language }) => [language, id]);
  for (const name of config.languages.keys()) {
    const [near] = languages.includes(name) ? [] : nearNames(name, languages);
    if (near) throw new UsageError(`${file}: unknown key \`languages.${name}\``, { hint: `did you mean \`${near}\`?` });
  }
  for (const key of config.overrides.keys()) {
    const { ecosystem, name, version } = splitSpec(key, (id) => ecosystems.has(id));
    if (version !== undefined) {
      throw new UsageError(`${file}: the override \`${key}\` names a version, but overrides apply to all versions`, {
        hint: `leave out \`@${version}\`; for one release, use \`--repo\``,
      });
    }
    const meant = ecosystem ? undefined : withPrefixCorrected(name, ecosystems);
    if (!meant) continue;
    throw new UsageError(`${file}: the override \`${key}\` names no ecosystem`, { hint: `did you mean \`${meant}\`?` });
  }
}

/** The key that was probably meant, if this one starts with a language or a mistyped ecosystem. */
function withPrefixCorrected(key: string, ecosystems: ReadonlyMap<string, Ecosystem>): string | undefined {
  const [, prefix, rest] = /^([a-z]+)(:.+)/i.exec(key) ?? [];
  if (!prefix) return undefined;
  const id = [...ecosystems.values()].find(({ language }) => language === prefix)?.id ??
    nearNames(prefix, ecosystems.keys())[0];
  return id && id + rest;
}
