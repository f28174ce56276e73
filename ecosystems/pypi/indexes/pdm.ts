import { matchesWildcard } from "../../../kit.ts";
import type { Data, RegistryContext } from "../../../plugin.ts";
import { normalizeName } from "../names.ts";
import { type Index, isTrue, platformFolders, PYPI_INDEX, readSettingsFile, type Tool } from "./tool.ts";

/** What one file says about a source. The files' parts are joined by name. */
interface Part {
  readonly name: string;
  readonly inProject?: boolean;
  get(key: string): string | undefined;
  readonly table?: Data;
}

function partIn(name: string, table: Data, inProject: boolean): Part {
  return { name, table, inProject, get: (key) => table.at(key).text() };
}

/** `[pypi]` is the default index, and `[pypi.<name>]` are others. */
function partsInConfig(config: Data | undefined, inProject: boolean): Part[] {
  const pypi = config?.at("pypi");
  return (pypi ? [["pypi", pypi] as const, ...pypi.entries()] : [])
    .flatMap(([name, table]) => table.isTable ? [partIn(name, table, inProject)] : []);
}

function joinParts(parts: readonly Part[]): (Index & Pick<Part, "table">)[] {
  const first = parts.find((part) => part.get("url")) ?? parts[0];
  const { name, inProject, table } = first;
  const url = first.get("url") ?? (name === "pypi" ? PYPI_INDEX.url : undefined);
  if (!url) return [];
  // A login that is stored with an address is not for another host that is given the same name.
  const isSameHost = (part: Part): boolean => URL.parse(part.get("url") ?? url)?.origin === URL.parse(url)?.origin;
  const usable = parts.filter((part) => parts.every((each) => each.inProject !== part.inProject || isSameHost(each)));
  const get = (key: string): string | undefined => [first, ...usable].map((part) => part.get(key)).find(Boolean);
  const isFlat = get("type") === "find_links";
  return [{ name, url, inProject, table, isFlat, username: get("username"), password: get("password") }];
}

/** PDM merges the sources that are open to a package, unless `respect-source-order` is set. */
export async function readPdm({ host, project, folder }: RegistryContext): Promise<Tool> {
  // On Windows PDM uses the local folder, not the roaming one, and its name twice.
  const [user, file] = host.os === "windows"
    ? [host.userFolder("cache"), "pdm/pdm/config.toml"]
    : [host.userFolder("config"), "pdm/config.toml"];
  const paths = [
    host.path("pdm.toml", folder),
    host.path(".pdm.toml", folder),
    host.envPath("PDM_CONFIG_FILE") ?? `${user}/${file}`,
    `${platformFolders(host)[0]}/${file}`,
  ];
  const configs = await Promise.all(paths.map((path) => readSettingsFile(path, host)));
  const pyproject = await project.toml("pyproject.toml");
  const settings = pyproject?.at("tool", "pdm");
  const listed = (settings?.at("source").items() ?? []).map((t) => partIn(t.at("name").text() ?? "", t, true));
  const stored: Part[] = [
    { name: "pypi", inProject: false, get: (key) => host.env(`PDM_PYPI_${key.toUpperCase()}`) },
    ...configs.flatMap((config, position) => partsInConfig(config, position < 2)),
  ];
  const parts = Map.groupBy([...listed, ...stored], ({ name }) => name);
  const ignoresStored = isTrue(host.env("PDM_IGNORE_STORED_INDEX")) ||
    configs.map((config) => config?.at("pypi", "ignore_stored_index").boolean()).find((is) => is !== undefined);
  const names = listed.map(({ name }) => name);
  const order = ignoresStored ? names : [...names.includes("pypi") ? [] : ["pypi"], ...parts.keys()];
  const sources = [...new Set(order)].flatMap((name) => joinParts(parts.get(name) ?? []));
  return {
    indexes: sources,
    mirror: sources.find(({ name, url, inProject }) => name === "pypi" && !inProject && url !== PYPI_INDEX.url),
    hasLock: await project.exists("pdm.lock"),
    isMentioned: ["resolution", "dev-dependencies"].some((key) => settings?.at(key).exists),
    groups(name) {
      const having = (key: string): Index[] =>
        sources.filter(({ table }) =>
          table?.at(key).strings().some((pattern) => matchesWildcard(normalizeName(pattern), name))
        );
      const [included, excluded] = [having("include_packages"), having("exclude_packages")];
      const indexes = included.length > 0 ? included : sources.filter((source) => !excluded.includes(source));
      if (!settings?.at("resolution", "respect-source-order").boolean()) return [{ indexes }];
      return indexes.map((index) => ({ indexes: [index], endsAt: "version" }));
    },
    goesOn: (status) => status !== undefined && status !== 401,
  };
}
