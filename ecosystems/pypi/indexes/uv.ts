import { posix } from "node:path";
import { parentPaths } from "../../../kit.ts";
import type { Data, Host, RegistryContext } from "../../../plugin.ts";
import { isPyTorchHost } from "../sources.ts";
import {
  type Index,
  indexesInList,
  indexesInTables,
  isTrue,
  PYPI_INDEX,
  readSettingsFile,
  systemFolders,
  type Tool,
} from "./tool.ts";

interface UvIndex extends Index {
  /** Whether it replaces PyPI. */
  readonly isDefault?: boolean;
  /** Whether it serves only the packages that name it. */
  readonly isExplicit?: boolean;
  /** Its `ignore-error-codes`. */
  readonly ignored?: readonly unknown[];
}

/** A uv.toml, or a `[tool.uv]` table. */
interface Config extends Pick<Index, "from" | "inProject"> {
  readonly table: Data;
}

/** The statuses that uv passes over when it asks every index. */
const AUTHENTICATION_STATUSES = [401, 403, 407, 511];

async function readConfig(path: string, host: Host, inProject: boolean): Promise<Config[]> {
  const table = path.endsWith("/pyproject.toml")
    ? (await host.disk.toml(path))?.at("tool", "uv")
    : await readSettingsFile(path, host);
  return table?.exists ? [{ table, from: posix.dirname(path), inProject }] : [];
}

/** The nearest settings at or above the project, the user's and the system's. */
async function readConfigs({ host, folder }: RegistryContext): Promise<Config[]> {
  const chosen = host.envPath("UV_CONFIG_FILE");
  if (chosen || isTrue(host.env("UV_NO_CONFIG"))) return chosen ? readConfig(chosen, host, false) : [];
  const readFirst = async (paths: string[], inProject = false): Promise<Config[]> => {
    for (const path of paths) {
      const found = await readConfig(path, host, inProject);
      if (found.length > 0) return found;
    }
    return [];
  };
  const isWindows = host.os === "windows";
  // uv uses the XDG folders on macOS too.
  const user = isWindows ? host.userFolder("config") : host.envPath("XDG_CONFIG_HOME") ?? `${host.home}/.config`;
  const nearby = ["", ...parentPaths(folder)].map((up) => posix.join(folder, up));
  return [
    ...await readFirst(nearby.flatMap((at) => ["uv.toml", "pyproject.toml"].map((file) => posix.join(at, file))), true),
    ...await readFirst([`${user}/uv/uv.toml`]),
    ...await readFirst([...systemFolders(host), ...isWindows ? [] : ["/etc"]].map((at) => `${at}/uv/uv.toml`)),
  ];
}

function indexesInConfig({ table, ...origin }: Config): UvIndex[] {
  const tables = indexesInTables(table.at("index")).map(({ table, ...index }) => ({
    ...index,
    isFlat: table.at("format").text() === "flat",
    isDefault: table.at("default").boolean(),
    isExplicit: table.at("explicit").boolean(),
    ...table.at("ignore-error-codes").exists && { ignored: table.at("ignore-error-codes").items().map((c) => c.raw) },
  }));
  return [
    ...tables,
    ...table.at("extra-index-url").strings().map((url) => ({ url })),
    ...table.at("index-url").strings().map((url) => ({ url, isDefault: true })),
  ].map((index) => ({ ...index, ...origin }));
}

/** A variable's indexes, each an address, `<name>=<url>`, or the name of one in `configured`. */
function indexesInVariable(name: string, host: Host, configured: readonly UvIndex[]): UvIndex[] {
  const isDefault = /^UV_(DEFAULT_INDEX|INDEX_URL)$/.test(name);
  return indexesInList(host.env(name)).map(({ url: word }) => {
    const [, name, url = word] = /^([\w.-]+)=(.*)/.exec(word) ?? [];
    return { name, url, ...configured.find((index) => index.name === word), isDefault, isExplicit: false };
  });
}

/**
 * uv takes the first index that has the name, unless `index-strategy` says otherwise. Its default index comes last.
 * `headers` are those of the requirements files, where it writes its command line.
 */
export async function readUv(context: RegistryContext, headers: string): Promise<Tool> {
  const { host, project } = context;
  const [found, hasLock, pyproject, environment] = await Promise.all([
    readConfigs(context),
    project.exists("uv.lock"),
    project.toml("pyproject.toml"),
    project.text(".venv/pyvenv.cfg"),
  ]);
  // The `pip` tables apply only to `uv pip`, which writes no uv.lock.
  const configs = [...hasLock ? [] : found.map((each) => ({ ...each, table: each.table.at("pip") })), ...found];
  const setting = (key: string): Data | undefined => configs.find(({ table }) => table.at(key).exists)?.table.at(key);
  const configured = configs.flatMap(indexesInConfig);
  const all = [
    ...["UV_DEFAULT_INDEX", "UV_INDEX", "UV_EXTRA_INDEX_URL", "UV_INDEX_URL"]
      .flatMap((name) => indexesInVariable(name, host, configured)),
    ...configured,
    // `[tool.uv.sources]` may name these even if a uv.toml replaces the rest of the table.
    ...(pyproject ? indexesInConfig({ table: pyproject.at("tool", "uv"), inProject: true }) : [])
      .map((index) => ({ ...index, isDefault: false, isExplicit: true })),
  ];
  const indexes = all.filter((index) => !index.name || index === all.find(({ name }) => name === index.name));
  const links = [
    ...indexesInList(host.env("UV_FIND_LINKS")?.replaceAll(",", " ")),
    ...configs.flatMap(({ table, ...origin }) => table.at("find-links").strings().map((url) => ({ url, ...origin }))),
  ].map((index) => ({ ...index, isFlat: true }));
  const strategy = /--index-strategy[= ](\S+)/.exec(headers)?.[1] ?? host.env("UV_INDEX_STRATEGY") ??
    setting("index-strategy")?.text() ?? "first-index";
  const isFirstIndex = !strategy.startsWith("unsafe-");
  return {
    indexes: [...all, ...links],
    mirror: indexes.find(({ isDefault, isExplicit, inProject }) => isDefault && !isExplicit && !inProject),
    hasLock,
    isMentioned: found.some(({ inProject }) => inProject) || /\buv (pip compile|export)/.test(headers) ||
      /^uv *=/m.test(environment ?? ""),
    groups(_name, files) {
      const main: UvIndex = files.find(({ index }) => index)?.index ?? indexes.find((index) => index.isDefault) ??
        PYPI_INDEX;
      const searched = setting("no-index")?.boolean() || files.every(({ noIndex }) => noIndex) ? [] : [
        ...indexes.filter(({ isDefault, isExplicit }) => !isDefault && !isExplicit),
        ...files.flatMap(({ extras }) => extras),
        ...main.isExplicit ? [] : [main],
      ];
      const flat = [...links, ...files.flatMap((file) => file.links)];
      if (strategy === "unsafe-best-match") return [{ indexes: [...flat, ...searched] }];
      const endsAt = isFirstIndex ? "name" as const : "version" as const;
      return [{ indexes: flat }, ...searched.map((index) => ({ indexes: [index], endsAt }))];
    },
    goesOn(status, { url, ignored = isPyTorchHost(url) ? [403] : [] }: UvIndex) {
      return status !== undefined && (isFirstIndex ? ignored : AUTHENTICATION_STATUSES).includes(status);
    },
  };
}
