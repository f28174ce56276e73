import type { Host, RegistryContext } from "../../../plugin.ts";
import { iniText, parseIni } from "../ini.ts";
import { environments } from "../installed.ts";
import { indexesInList, isTrue, platformFolders, PYPI_INDEX, type Tool } from "./tool.ts";

/** pip's settings files, the first having precedence. */
async function findConfigFiles(host: Host): Promise<string[]> {
  if (/^(\/dev\/null|nul)$/.test(host.env("PIP_CONFIG_FILE") ?? "")) return [];
  const chosen = host.envPath("PIP_CONFIG_FILE");
  const isWindows = host.os === "windows";
  const own = `${host.userFolder("config")}/pip`;
  const user = host.os === "darwin" && !await host.disk.exists(own) ? `${host.home}/.config/pip` : own;
  const folders = [
    ...environments(host),
    ...chosen && await host.disk.exists(chosen) ? [] : [user, `${host.home}/${isWindows ? "pip" : ".pip"}`],
    ...host.os === "linux" ? ["/etc"] : [],
    ...platformFolders(host).map((folder) => `${folder}/pip`).reverse(),
  ];
  return [...chosen ? [chosen] : [], ...folders.map((folder) => `${folder}/${isWindows ? "pip.ini" : "pip.conf"}`)];
}

/** pip merges all its indexes, and passes over any that fails. `headers` are those of the requirements files. */
export async function readPip({ host, project }: RegistryContext, headers: string): Promise<Tool> {
  const paths = await findConfigFiles(host);
  const files = await Promise.all(paths.map(async (path) => parseIni(await project.text(path) ?? "")));
  // A command's section in any file has precedence over every `[global]`.
  const setting = (key: string): string | undefined =>
    host.env(`PIP_${key.toUpperCase()}`) ??
      ["install", "global"].flatMap((section) => files.flatMap((ini) => iniText(ini, section, key) ?? []))[0];
  const [mirror] = indexesInList(setting("index_url"));
  const extras = indexesInList(setting("extra_index_url"));
  const links = indexesInList(setting("find_links"), { isFlat: true });
  return {
    indexes: [...mirror ? [mirror] : [], ...extras, ...links],
    mirror,
    isMentioned: headers.includes("pip-compile"),
    groups: (_name, options) => [{
      indexes: options.flatMap((file) => {
        // A file's `--index-url` replaces the extra indexes of the settings too.
        const indexes = [...file.extras, ...file.index ? [file.index] : [...extras, mirror ?? PYPI_INDEX]];
        return [...file.noIndex || isTrue(setting("no_index")) ? [] : indexes, ...links, ...file.links];
      }),
    }],
    goesOn: () => true,
  };
}
