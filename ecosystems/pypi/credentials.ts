import { basicAuth, percentDecode } from "../../kit.ts";
import type { Data, RegistryContext, RequestOptions } from "../../plugin.ts";
import type { Index } from "./indexes/tool.ts";
import { addressOf, readSettings } from "./settings.ts";
import { indexRoot, isPublicHost } from "./sources.ts";

type Credentials = Pick<RequestOptions, "authorization" | "netrc">;
type Login = (string | undefined)[];

function urlOrigin(url: string): string | undefined {
  return URL.parse(url)?.origin;
}

/** The login that uv's variables, or Poetry's variables and files, have for an index's name. */
function findNamedLogin(name: string, origin: string, poetry: Data[], { host }: RegistryContext): Login | undefined {
  const key = name.toUpperCase().replace(/[^A-Z0-9]/g, "_");
  const inVariables = (prefix: string): Login => [host.env(`${prefix}_USERNAME`), host.env(`${prefix}_PASSWORD`)];
  const inFiles = (...path: string[]): string | undefined =>
    poetry.map((file) => file.at(...path).text()).find(Boolean);
  // Poetry's login for `pypi` is for publishing, and one for a repository in its settings is for that host alone.
  const meantFor = host.env(`POETRY_REPOSITORIES_${key}_URL`) ?? inFiles("repositories", name, "url");
  const isForPoetry = key !== "PYPI" && (!meantFor || urlOrigin(meantFor) === origin);
  const ofPoetry = inVariables(`POETRY_HTTP_BASIC_${key}`)
    .map((value, i) => value ?? inFiles("http-basic", name, i === 0 ? "username" : "password"));
  return [inVariables(`UV_INDEX_${key}`), isForPoetry ? ofPoetry : []].find((login) => login.some(Boolean));
}

/** The `Authorization` header of each configured index that has a login. */
async function readLogins(context: RegistryContext): Promise<{ root: string; authorization: string }[]> {
  const { host, project } = context;
  const folder = host.envPath("POETRY_CONFIG_DIR") ?? `${host.userFolder("config")}/pypoetry`;
  const files = await Promise.all([`${folder}/auth.toml`, `${folder}/config.toml`].map((at) => host.disk.toml(at)));
  // The project's poetry.toml comes last, so that it cannot give one of the user's repositories another host.
  const poetry = [...files, await project.toml("poetry.toml")].filter((file) => file !== undefined);
  const { indexes } = await readSettings(context);
  return indexes.flatMap((index) => {
    const url = URL.parse(addressOf(index, context));
    if (!url) return [];
    // Credentials stored under an index's name are for the host that the user's settings give that name, even if the
    // project gives it another.
    const isRival = (other: Index): boolean =>
      !other.inProject && other.name === index.name && !isPublicHost(other.url) && urlOrigin(other.url) !== url.origin;
    const isRedefined = index.inProject && indexes.some(isRival);
    const named = index.name && !isRedefined ? findNamedLogin(index.name, url.origin, poetry, context) : undefined;
    const inUrl = [percentDecode(url.username) || index.username, percentDecode(url.password) || index.password];
    const [user = "", password = ""] = inUrl[1] ? inUrl : named ?? inUrl;
    return user || password ? [{ root: indexRoot(url.href), authorization: basicAuth(user, password) }] : [];
  });
}

/** The credentials for an address: those of the index that it is under, else of one on the same host and port. */
export async function findCredentials(url: string, context: RegistryContext): Promise<Credentials> {
  const all = await context.once("logins", () => readLogins(context));
  const logins = all.filter(({ root }) => urlOrigin(root) === urlOrigin(url));
  const authorization = (logins.find(({ root }) => `${url}/`.startsWith(`${root}/`)) ?? logins[0])?.authorization;
  return { ...authorization && { authorization }, netrc: true };
}
