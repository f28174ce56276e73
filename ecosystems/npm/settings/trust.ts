import { decoded } from "../sources.ts";
import { basic, expand, headerOf } from "./secrets.ts";
import type { Environment, Layer, Secret } from "./types.ts";

/** A registry as a source of settings names it. */
export interface Configured {
  /** Its address, without credentials or a final slash; `undefined` if it can't be worked out. */
  readonly url: string | undefined;
  readonly source: string;
}

/** An `Authorization` header, and the addresses that it is for. */
interface Credential {
  /** `host/path/`. */
  readonly prefix: string;
  readonly header: string;
  /** Whether the secret is the user's, and not text that the project holds anyway. */
  readonly isUsers: boolean;
}

/** All settings, with variables filled in as far as their authors may. */
export interface Resolved {
  readonly registries: ReadonlyMap<string, Configured>;
  /** The longest prefix first. */
  readonly credentials: readonly Credential[];
  /** The origins that the user's own settings name. */
  readonly ownOrigins: ReadonlySet<string>;
  /** The hosts for which a project's file asked in vain for a variable, with that file. */
  readonly withheld: ReadonlyMap<string, string>;
}

/** A registry that a layer names for `""` or a `@scope`. */
interface Named {
  readonly layer: Layer;
  readonly owner: string;
  readonly url: URL | undefined;
}

/** A layer's secret, and the address that it is for. */
interface Placed {
  readonly layer: Layer;
  readonly secret: Secret;
  readonly url: URL;
}

const NO_VARIABLES: Environment = () => undefined;

/**
 * Merges the layers. A project's file may be a stranger's, so it may read any variable only for a registry that the
 * user chose: one of `defaults`, or one in the user's own settings. `defaults[0]` is the public registry.
 */
export function resolveLayers(layers: readonly Layer[], defaults: readonly string[], env: Environment): Resolved {
  const named = layers.flatMap((layer) =>
    [...layer.registries].map(([owner, text]) => ({ layer, owner, url: registryUrl(text, layer, env) }))
  );
  const registries = new Map<string, Configured>();
  for (const { layer, owner, url } of named) {
    registries.getOrInsert(owner, {
      url: url && `${url.protocol}//${prefixOf(url)}`.slice(0, -1),
      source: layer.source,
    });
  }
  const placed = layers.flatMap((layer) => placeSecrets(layer, named, defaults[0], env));
  const usersOwn = (items: readonly (Named | Placed)[]): URL[] =>
    items.flatMap(({ layer, url }) => layer.isTrusted && url ? [url] : []);
  const own = [...defaults.flatMap((url) => URL.parse(url) ?? []), ...usersOwn(named)];
  const ownHosts = new Set([...own, ...usersOwn(placed)].map(({ host }) => host));

  const credentials: Credential[] = [];
  const withheld = new Map<string, string>();
  for (const { layer, secret, url } of placed) {
    const mayRead = ownHosts.has(url.host);
    const hasVariable = Object.values(secret).some((text) => text?.includes("${"));
    const header = headerOf(secret, (name) => mayRead || isRegistryLogin(name, url) ? env(name) : undefined);
    if (header) credentials.push({ prefix: prefixOf(url), header, isUsers: layer.isTrusted || hasVariable });
    else if (!mayRead && hasVariable) withheld.set(url.host, layer.source);
  }
  for (const { layer, url } of named) {
    if (!url?.username) continue;
    const header = basic(`${decoded(url.username)}:${decoded(url.password)}`);
    credentials.push({ prefix: prefixOf(url), header, isUsers: layer.isTrusted });
  }
  credentials.sort((a, b) => b.prefix.length - a.prefix.length);
  return { registries, credentials, ownOrigins: new Set(own.map(({ origin }) => origin)), withheld };
}

/** Teams commit `_authToken=${NPM_TOKEN}` for their own registry. That must not open the way to every other secret. */
function isRegistryLogin(variable: string, { hostname }: URL): boolean {
  if (/^(?:GH|GITHUB)_/i.test(variable)) return hostname.endsWith(".github.com");
  return /npm|registry|token|auth/i.test(variable) && !/^(?:AWS|VAULT)_/i.test(variable);
}

/** A secret without an address is for the registry that its author named, so a project can't redirect the user's. */
function placeSecrets(layer: Layer, named: readonly Named[], publicUrl: string, env: Environment): Placed[] {
  const byOwner = Map.groupBy(named, ({ owner }) => owner);
  const registryOf = (owner: string): URL | undefined => {
    const all = byOwner.get(owner);
    if (!all) return owner ? registryOf("") : new URL(publicUrl);
    const visible = all.filter((other) => other.layer.isTrusted || !layer.isTrusted);
    return (visible.find((other) => other.layer === layer) ?? visible.at(0))?.url;
  };
  return [...layer.secrets].flatMap(([owner, secret]) => {
    const url = /^(?:@[^/]*)?$/.test(owner)
      ? registryOf(owner)
      : addressOf(owner, layer.isTrusted ? env : NO_VARIABLES);
    return url ? [{ layer, secret, url }] : [];
  });
}

/** The header for an address. The user's secret goes over plain HTTP only on loopback, or where they chose it. */
export function headerFor(address: string, { credentials, ownOrigins }: Resolved): string | undefined {
  const url = URL.parse(address);
  if (!url) return undefined;
  const isSafe = url.protocol === "https:" || ownOrigins.has(url.origin) ||
    ["localhost", "127.0.0.1", "[::1]"].includes(url.hostname);
  const target = prefixOf(url);
  return credentials.find(({ prefix, isUsers }) => target.startsWith(prefix) && (isSafe || !isUsers))?.header;
}

function prefixOf({ host, pathname }: URL): string {
  return host + (pathname.endsWith("/") ? pathname : `${pathname}/`);
}

/** A project may name a variable only as the whole address, and only one that is plainly meant for a registry. */
function registryUrl(text: string, layer: Layer, env: Environment): URL | undefined {
  const variable = /^\$\{(\w+)(?::?-[^${}]*)?\}\/?$/.exec(text)?.[1];
  return addressOf(text, layer.isTrusted || /registry/i.test(variable ?? "") ? env : NO_VARIABLES);
}

function addressOf(text: string, env: Environment): URL | undefined {
  const url = URL.parse(expand(text, env)?.replace(/^\/\//, "https://") ?? "");
  return url && /^https?:$/.test(url.protocol) ? url : undefined;
}
