import { posix } from "node:path";
import { basicAuth, percentDecode, stripCredentials } from "../../kit.ts";
import type { Data, Files, Host, Package, RegistryContext, RequestOptions } from "../../plugin.ts";
import { iniText, parseIni } from "./ini.ts";
import { environments } from "./installed.ts";
import { findRequirementsFiles, parseRequirementsFile } from "./manifests/requirements_file.ts";
import { indexRoot, isPublicHost, PYPI } from "./sources.ts";

/** A package index. */
export interface Index {
  /** The root of its simple API, without credentials or a final slash. */
  readonly simple: string;
  /** The root of PyPI's own JSON and integrity APIs, where it has them. */
  readonly api?: string;
}

type Credentials = Pick<RequestOptions, "authorization" | "netrc">;

/** `default` replaces PyPI, `extra` is searched as well, and `explicit` serves only the packages that name it. */
type Role = "default" | "extra" | "explicit";

/** An index named in a settings file or an environment variable. */
interface ConfiguredIndex {
  readonly url: string;
  readonly name?: string;
  readonly role: Role;
  /** Whether it comes from the project's files, which are untrusted input. */
  readonly inProject?: boolean;
}

/**
 * Expands a variable that a project uses for an index's address. A variable used for a password is dropped instead: a
 * project could otherwise send any of the user's secrets to a host of its choosing.
 */
function expandVariable(url: string, host: Host): string {
  const [lead, name = ""] = /^\$\{?(\w+)\}?(?=\/|$)/.exec(url) ?? [];
  const value = /INDEX|PYPI|PIP|REPO|REGISTRY|ARTIFACT|NEXUS|MIRROR/i.test(name) ? host.env(name) : undefined;
  if (lead && value && /^https?:\/\//.test(value)) return value + url.slice(lead.length);
  const authority = url.split("/", 3)[2] ?? "";
  return authority.includes("$") ? stripCredentials(url) : url;
}

function urlOrigin(url: string): string | undefined {
  return URL.parse(url)?.origin;
}

async function readNamedLogin(name: string, host: Host): Promise<(string | undefined)[]> {
  const key = name.toUpperCase().replace(/[^A-Z0-9]/g, "_");
  for (const prefix of [`UV_INDEX_${key}`, `POETRY_HTTP_BASIC_${key}`]) {
    const login = [host.env(`${prefix}_USERNAME`), host.env(`${prefix}_PASSWORD`)];
    if (login.some(Boolean)) return login;
  }
  const stored = (await host.disk.toml(posix.join(configHome(host), "pypoetry/auth.toml")))?.at("http-basic", name);
  return [stored?.at("username").text(), stored?.at("password").text()];
}

async function readLogin(index: ConfiguredIndex, all: ConfiguredIndex[], host: Host): Promise<string | undefined> {
  const url = URL.parse(index.url);
  if (!url) return undefined;
  // Credentials stored under an index's name are for the host that the user's settings give that name, even if the
  // project gives it another.
  const isRedefined = index.inProject &&
    all.some((other) => !other.inProject && other.name === index.name && urlOrigin(other.url) !== url.origin);
  const named = index.name && !isRedefined ? await readNamedLogin(index.name, host) : [];
  const inUrl = [url.username, url.password].map(percentDecode);
  const [user = "", password = ""] = url.password || !named.some(Boolean) ? inUrl : named;
  return user || password ? basicAuth(user, password) : undefined;
}

/** The configured indexes, each with the credentials moved from its address to an `Authorization` header. */
function readSettings(context: RegistryContext): Promise<(ConfiguredIndex & { authorization?: string })[]> {
  return context.once("settings", async () => {
    const all = await readConfiguredIndexes(context);
    const logins = await Promise.all(all.map((index) => readLogin(index, all, context.host)));
    return all.map((index, i) => ({ ...index, url: indexRoot(index.url), authorization: logins[i] }));
  });
}

/** The credentials for an address: those of the index that it is under, else of one on the same host and port. */
export async function findCredentials(url: string, context: RegistryContext): Promise<Credentials> {
  const indexes = await readSettings(context);
  const logins = indexes.filter((index) => index.authorization && urlOrigin(index.url) === urlOrigin(url));
  const authorization = (logins.find((login) => url.startsWith(`${login.url}/`)) ?? logins[0])?.authorization;
  return { ...authorization && { authorization }, netrc: true };
}

/** The indexes that may have a package. PyPI comes last, so it is sent only the names that the others lack. */
async function findIndexUrls({ source }: Package, context: RegistryContext): Promise<string[]> {
  const indexes = await readSettings(context);
  const locked = source?.kind === "registry" ? indexRoot(expandVariable(source.registry, context.host)) : undefined;
  if (locked && !isPublicHost(locked)) return [locked];
  // If the lockfile says PyPI, only a mirror in the user's own settings may replace it.
  const main = indexes.find(({ role, inProject }) => role === "default" && !(locked && inProject));
  const extras = locked ? [] : indexes.filter(({ role }) => role === "extra").map(({ url }) => url);
  const all = [...new Set([...extras, main?.url ?? PYPI.registry])];
  return [...all.filter((url) => !isPublicHost(url)), ...all.some(isPublicHost) ? [PYPI.registry] : []];
}

/** The indexes to ask for a package, in order. */
export async function findIndexes(pkg: Package, context: RegistryContext): Promise<Index[]> {
  if (pkg.source && pkg.source.kind !== "registry") return [];
  if (context.override) return [{ simple: `${context.override}/simple`, api: context.override }];
  return (await findIndexUrls(pkg, context)).map((simple) => {
    if (simple === PYPI.registry) return { simple, api: posix.dirname(simple) };
    if (/^https?:\/\/[^$]+$/i.test(simple)) return { simple };
    const hint = "set PIP_INDEX_URL to an http or https index, or name the repository with `--repo`";
    throw context.host.error(`the index of ${pkg.name}, ${simple}, is not a web address`, hint);
  });
}

/** Whether the package may come from an index other than PyPI or the registry override. */
export async function isPrivate(pkg: Package, context: RegistryContext): Promise<boolean> {
  const isElsewhere = (url: string): boolean => !isPublicHost(url) && !context.isOverride(url);
  if (pkg.source) {
    return pkg.source.kind !== "registry" || isElsewhere(expandVariable(pkg.source.registry, context.host));
  }
  return (await findIndexUrls(pkg, context)).some(isElsewhere);
}

function configHome(host: Host): string {
  return host.env("XDG_CONFIG_HOME") ?? posix.join(host.home, ".config");
}

/** The indexes in a space-separated list. uv allows `<name>=<url>` there. */
function indexesInList(text: string | undefined, role: Role): ConfiguredIndex[] {
  return (text ?? "").split(/\s+/).filter(Boolean).map((word) => {
    const name = /^([\w.-]+)=/.exec(word)?.[1];
    return { name, url: name ? word.slice(name.length + 1) : word, role };
  });
}

function indexesInTables(list: Data | undefined, roleOf: (table: Data, position: number) => Role): ConfiguredIndex[] {
  return (list?.items() ?? []).flatMap((table, position) => {
    const name = table.at("name").text();
    const url = table.at("url").text() ?? (name?.toLowerCase() === "pypi" ? PYPI.registry : undefined);
    return url && table.at("type").text() !== "find_links" ? [{ name, url, role: roleOf(table, position) }] : [];
  });
}

function uvIndexes(settings: Data | undefined): ConfiguredIndex[] {
  if (!settings) return [];
  const roleOf = (table: Data): Role =>
    table.at("explicit").boolean() ? "explicit" : table.at("default").boolean() ? "default" : "extra";
  return [
    ...indexesInTables(settings.at("index"), roleOf),
    ...[settings, settings.at("pip")].flatMap((table) => [
      ...indexesInList(table.at("index-url").text(), "default"),
      ...indexesInList(table.at("extra-index-url").strings().join(" "), "extra"),
    ]),
  ];
}

/** Any primary source switches Poetry's use of PyPI off, unless PyPI is listed too. */
function poetryIndexes(sources: Data | undefined): ConfiguredIndex[] {
  const all = indexesInTables(sources, (table) => {
    const priority = table.at("priority").text() ?? (table.at("secondary").boolean() ? "secondary" : "primary");
    return priority === "explicit" ? "explicit" : /^(primary|default)$/.test(priority) ? "default" : "extra";
  });
  const last = all.findLast(({ role }) => role === "default");
  return all.map((index) => index.role === "default" && index !== last ? { ...index, role: "extra" } : index);
}

async function readRequirementsIndexes(project: Files): Promise<ConfiguredIndex[]> {
  const found = await Promise.all((await findRequirementsFiles(project)).map(async (path) => {
    const text = await project.text(path) ?? "";
    if (!/^[ \t]*(-i|--(extra-)?index-url)/m.test(text)) return [];
    const { index, extraIndexes } = parseRequirementsFile(text);
    const role = /^requirements\.\w+$/.test(path) ? "default" : extraIndexes.length > 0 ? "extra" : "explicit";
    return [...indexesInList(index, role), ...indexesInList(extraIndexes.join(" "), "extra")];
  }));
  return found.flat();
}

async function readProjectIndexes({ host, project }: RegistryContext): Promise<ConfiguredIndex[]> {
  const files = ["pyproject.toml", "uv.toml", "Pipfile", "pdm.toml"];
  const [pyproject, uv, pipfile, pdm] = await Promise.all(files.map((file) => project.toml(file)));
  const tool = pyproject?.at("tool");
  return [
    ...uvIndexes(uv ?? tool?.at("uv")),
    ...poetryIndexes(tool?.at("poetry", "source")),
    ...indexesInTables(tool?.at("pdm", "source"), (table) => table.at("name").text() === "pypi" ? "default" : "extra"),
    ...indexesInTables(pipfile?.at("source"), (_, position) => position === 0 ? "default" : "explicit"),
    ...pdmIndexes(pdm),
    ...await readRequirementsIndexes(project),
  ].map((index) => ({ ...index, url: expandVariable(index.url, host), inProject: true }));
}

async function readPipIndexes({ host, project }: RegistryContext): Promise<ConfiguredIndex[]> {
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
  return [...indexesInList(setting("index_url"), "default"), ...indexesInList(setting("extra_index_url"), "extra")];
}

/** PDM's own settings: `[pypi]` for the default index, and `[pypi.<name>]` for others. */
function pdmIndexes(settings: Data | undefined): ConfiguredIndex[] {
  const pypi = settings?.at("pypi");
  return (pypi ? [["pypi", pypi] as const, ...pypi.entries()] : []).flatMap(([name, table]): ConfiguredIndex[] => {
    const url = URL.parse(table.at("url").text() ?? "");
    if (!url) return [];
    url.username ||= encodeURIComponent(table.at("username").text() ?? "");
    url.password ||= encodeURIComponent(table.at("password").text() ?? "");
    return [{ name, url: url.href, role: name === "pypi" ? "default" : "extra" }];
  });
}

/** Every index that the environment, the project and the user's files name, in order of precedence. */
async function readConfiguredIndexes(context: RegistryContext): Promise<ConfiguredIndex[]> {
  const { host } = context;
  const variables = (role: Role, ...names: string[]): ConfiguredIndex[] =>
    names.flatMap((name) => indexesInList(host.env(name), role));
  const [project, uv, pdm, pip] = await Promise.all([
    readProjectIndexes(context),
    host.disk.toml(host.env("UV_CONFIG_FILE") ?? posix.join(configHome(host), "uv/uv.toml")),
    host.disk.toml(posix.join(configHome(host), "pdm/config.toml")),
    readPipIndexes(context),
  ]);
  return [
    ...variables("default", "UV_DEFAULT_INDEX", "UV_INDEX_URL", "PIP_INDEX_URL", "PDM_PYPI_URL", "PIPENV_PYPI_MIRROR"),
    ...variables("extra", "UV_INDEX", "UV_EXTRA_INDEX_URL", "PIP_EXTRA_INDEX_URL"),
    ...project,
    ...uvIndexes(uv),
    ...pip,
    ...pdmIndexes(pdm),
  ];
}
