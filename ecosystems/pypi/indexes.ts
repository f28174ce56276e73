import { posix } from "node:path";
import type { Data, Files, Host, RegistryContext } from "../../plugin.ts";
import { iniText, parseIni } from "./ini.ts";
import { environments } from "./installed.ts";
import { parseRequirementsFile } from "./manifests/requirements_file.ts";
import { findRequirementsFiles } from "./manifests/requirements_names.ts";
import { PYPI } from "./sources.ts";

/** An index as some setting names it. */
export interface Configured {
  readonly url: string;
  readonly name?: string;
  /** `default` replaces PyPI, `extra` is searched besides it, and `explicit` serves only the packages tied to it. */
  readonly role: "default" | "extra" | "explicit";
  /** Whether it is written in the project, which may be a stranger's. */
  readonly inProject?: boolean;
}

export function configHome(host: Host): string {
  return host.env("XDG_CONFIG_HOME") ?? posix.join(host.home, ".config");
}

/** The indexes in a list parted by spaces, where uv allows `<name>=<url>`. */
function listed(text: string | undefined, role: Configured["role"]): Configured[] {
  return (text ?? "").split(/\s+/).filter(Boolean).map((word) => {
    const name = /^([\w.-]+)=/.exec(word)?.[1];
    return { name, url: name ? word.slice(name.length + 1) : word, role };
  });
}

function tables(list: Data | undefined, roleOf: (table: Data, position: number) => Configured["role"]): Configured[] {
  return (list?.items() ?? []).flatMap((table, position) => {
    const name = table.at("name").text();
    const url = table.at("url").text() ?? (name?.toLowerCase() === "pypi" ? PYPI.registry : undefined);
    return url && table.at("type").text() !== "find_links" ? [{ name, url, role: roleOf(table, position) }] : [];
  });
}

function fromUv(settings: Data | undefined): Configured[] {
  if (!settings) return [];
  const roleOf = (table: Data): Configured["role"] =>
    table.at("explicit").boolean() ? "explicit" : table.at("default").boolean() ? "default" : "extra";
  return [
    ...tables(settings.at("index"), roleOf),
    ...[settings, settings.at("pip")].flatMap((table) => [
      ...listed(table.at("index-url").text(), "default"),
      ...listed(table.at("extra-index-url").strings().join(" "), "extra"),
    ]),
  ];
}

/** Any primary source switches Poetry's use of PyPI off, unless PyPI is listed too. */
function fromPoetry(sources: Data | undefined): Configured[] {
  const all = tables(sources, (table) => {
    const priority = table.at("priority").text() ?? (table.at("secondary").boolean() ? "secondary" : "primary");
    return priority === "explicit" ? "explicit" : /^(primary|default)$/.test(priority) ? "default" : "extra";
  });
  const last = all.findLast(({ role }) => role === "default");
  return all.map((index) => index.role === "default" && index !== last ? { ...index, role: "extra" } : index);
}

async function fromRequirements(project: Files): Promise<Configured[]> {
  const found = await Promise.all((await findRequirementsFiles(project)).map(async (path) => {
    const text = await project.text(path) ?? "";
    if (!/^[ \t]*(-i|--(extra-)?index-url)/m.test(text)) return [];
    const { index, extraIndexes } = parseRequirementsFile(text);
    const role = /^requirements\.\w+$/.test(path) ? "default" : extraIndexes.length > 0 ? "extra" : "explicit";
    return [...listed(index, role), ...listed(extraIndexes.join(" "), "extra")];
  }));
  return found.flat();
}

async function fromProject(project: Files): Promise<Configured[]> {
  const [pyproject, uv, pipfile] = await Promise.all(
    ["pyproject.toml", "uv.toml", "Pipfile"].map((f) => project.toml(f)),
  );
  const tool = pyproject?.at("tool");
  return [
    ...fromUv(uv ?? tool?.at("uv")),
    ...fromPoetry(tool?.at("poetry", "source")),
    ...tables(tool?.at("pdm", "source"), (table) => table.at("name").text() === "pypi" ? "default" : "extra"),
    ...tables(pipfile?.at("source"), (_, position) => position === 0 ? "default" : "explicit"),
    ...fromPdm(await project.toml("pdm.toml")),
    ...await fromRequirements(project),
  ].map((index) => ({ ...index, inProject: true }));
}

async function fromPip({ host, project }: RegistryContext): Promise<Configured[]> {
  const chosen = host.env("PIP_CONFIG_FILE");
  if (chosen === "/dev/null") return [];
  const folders = [
    ...environments(host),
    posix.join(configHome(host), "pip"),
    posix.join(host.home, "Library/Application Support/pip"),
    posix.join(host.home, ".pip"),
    "/etc",
    "/etc/xdg/pip",
  ];
  const paths = [...chosen ? [chosen] : [], ...folders.map((folder) => posix.join(folder, "pip.conf"))];
  const files = await Promise.all(paths.map(async (path) => parseIni(await project.text(path) ?? "")));
  const setting = (key: string): string | undefined =>
    files.flatMap((ini) => iniText(ini, "install", key) ?? iniText(ini, "global", key) ?? [])[0];
  return [...listed(setting("index_url"), "default"), ...listed(setting("extra_index_url"), "extra")];
}

/** PDM's own settings: `[pypi]` for the default index, and `[pypi.<name>]` for others. */
function fromPdm(settings: Data | undefined): Configured[] {
  const pypi = settings?.at("pypi");
  return (pypi ? [["pypi", pypi] as const, ...pypi.entries()] : []).flatMap(([name, table]): Configured[] => {
    const url = URL.parse(table.at("url").text() ?? "");
    if (!url) return [];
    url.username ||= encodeURIComponent(table.at("username").text() ?? "");
    url.password ||= encodeURIComponent(table.at("password").text() ?? "");
    return [{ name, url: url.href, role: name === "pypi" ? "default" : "extra" }];
  });
}

/** Every index that the environment, the project and the user's files name, in order of precedence. */
export async function configuredIndexes(context: RegistryContext): Promise<Configured[]> {
  const { host } = context;
  const variables = (role: Configured["role"], ...names: string[]): Configured[] =>
    names.flatMap((name) => listed(host.env(name), role));
  const [project, uv, pdm, pip] = await Promise.all([
    fromProject(context.project),
    host.disk.toml(host.env("UV_CONFIG_FILE") ?? posix.join(configHome(host), "uv/uv.toml")),
    host.disk.toml(posix.join(configHome(host), "pdm/config.toml")),
    fromPip(context),
  ]);
  return [
    ...variables("default", "UV_DEFAULT_INDEX", "UV_INDEX_URL", "PIP_INDEX_URL", "PDM_PYPI_URL", "PIPENV_PYPI_MIRROR"),
    ...variables("extra", "UV_INDEX", "UV_EXTRA_INDEX_URL", "PIP_EXTRA_INDEX_URL"),
    ...project,
    ...fromUv(uv),
    ...pip,
    ...fromPdm(pdm),
  ];
}
