import { basicAuth } from "@studydeps/cli/kit";
import type { Data, Files, Host, Package, RegistryContext } from "@studydeps/cli/plugin";
import { lockEntries, readPackages } from "./metadata.ts";
import { LOCK, MANIFEST } from "./names.ts";

export const PACKAGIST = "https://repo.packagist.org";

/** An entry of `repositories`. */
export interface Repository {
  readonly type: string;
  readonly url: string;
  /** The packages that the entry itself defines. */
  readonly inline: readonly string[];
  offers(name: string): boolean;
}

/** The project's repositories, then the user's, then Packagist unless it is turned off: Composer's order. */
export async function readRepositories(project: Files, host: Host): Promise<Repository[]> {
  const tables = [await project.json(MANIFEST), await readUserFile(host, "config.json")].map((d) =>
    d?.at("repositories")
  );
  const entries = tables.flatMap((table): [string, Data][] => [
    ...table?.entries() ?? [],
    ...table?.items().flatMap((item): [string, Data][] => item.at("type").exists ? [["", item]] : item.entries()) ?? [],
  ]);
  const named = entries.filter(([, entry]) => entry.isTable).map(([, entry]) => repositoryFrom(entry));
  const hasOwnPackagist = entries.some(([key]) => key === "packagist.org" || key === "packagist");
  return hasOwnPackagist ? named : [...named, { type: "composer", url: PACKAGIST, inline: [], offers: () => true }];
}

/**
 * The registries to ask for a package. The name of one that is locked from another registry is never sent to Packagist.
 */
export async function findRegistries({ name, source }: Package, context: RegistryContext): Promise<string[]> {
  const repositories = await context.once("repositories", () => readRepositories(context.project, context.host));
  const isElsewhere = source?.kind === "registry";
  return repositories
    .filter(({ type, url, offers }) => type === "composer" && offers(name) && !(isElsewhere && isPackagist(url)))
    .map(({ url }) => url);
}

export async function isPrivate(pkg: Package, context: RegistryContext): Promise<boolean> {
  if (pkg.source) return true;
  const locked = readPackages(lockEntries(await context.project.json(LOCK))).find(({ name }) => name === pkg.name);
  if (isPackagist(locked?.notificationUrl ?? "")) return false;
  const registries = await findRegistries(pkg, context);
  return !registries.length || !registries.every((url) => isPackagist(url) || context.isOverride(url));
}

export function isPackagist(url: string): boolean {
  return /^https?:\/\/(?:repo\.)?packagist\.org(?:\/|$)/i.test(url);
}

/** The `Authorization` header for this address's host, from COMPOSER_AUTH or an `auth.json`. */
export async function findAuthorization(url: string, { host, project }: RegistryContext): Promise<string | undefined> {
  const domain = URL.parse(url)?.host ?? "";
  const variable = host.env("COMPOSER_AUTH");
  const stores = [
    variable === undefined ? undefined : await host.parse.json(variable).catch(() => {
      throw host.error("COMPOSER_AUTH is not JSON", "correct the variable, or unset it");
    }),
    await project.json("auth.json"),
    await readUserFile(host, "auth.json"),
  ];
  for (const store of stores) {
    const [token, basic] = [store?.at("bearer", domain).text(), store?.at("http-basic", domain)];
    if (token) return `Bearer ${token}`;
    if (basic?.isTable) return basicAuth(basic.at("username").text() ?? "", basic.at("password").text() ?? "");
  }
  return undefined;
}

function repositoryFrom(entry: Data): Repository {
  const [only, exclude] = [entry.at("only").strings(), entry.at("exclude").strings()];
  const defined = entry.at("package");
  return {
    type: entry.at("type").text() ?? "",
    url: entry.at("url").text()?.replace(/\/$/, "") ?? "",
    inline: [defined, ...defined.items()].flatMap((each) => each.at("name").text()?.toLowerCase() ?? []),
    offers: (name) =>
      (!only.length || only.some((p) => matchesPattern(p, name))) && !exclude.some((p) => matchesPattern(p, name)),
  };
}

/** Whether a name matches a pattern in which `*` matches any characters. */
function matchesPattern(pattern: string, name: string): boolean {
  const [first, ...others] = pattern.toLowerCase().split("*");
  const last = others.pop();
  if (last === undefined) return name === first;
  let at = first.length;
  for (const part of others) {
    const found = name.indexOf(part, at);
    if (found < 0) return false;
    at = found + part.length;
  }
  return name.startsWith(first) && name.endsWith(last) && at <= name.length - last.length;
}

/** A file in Composer's home folder. */
async function readUserFile(host: Host, name: string): Promise<Data | undefined> {
  const chosen = host.envPath("COMPOSER_HOME");
  const folders = chosen ? [chosen] : host.os === "windows" ? [`${host.userFolder("config")}/Composer`] : [
    `${host.envPath("XDG_CONFIG_HOME") ?? `${host.home}/.config`}/composer`,
    `${host.home}/.composer`,
  ];
  return (await Promise.all(folders.map((folder) => host.disk.json(`${folder}/${name}`)))).find(Boolean);
}
