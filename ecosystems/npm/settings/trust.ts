import { basicAuth, debug, percentDecode } from "../../../kit.ts";
import type { Environment, Layer, Secret } from "./files.ts";

/** A registry as a source of settings names it. */
export interface ConfiguredRegistry {
  /** Its address, without credentials or a final slash; `undefined` if it can't be worked out. */
  readonly url: string | undefined;
  readonly source: string;
  readonly isSystemWide?: boolean;
}

/** An `Authorization` header, and the addresses that it is for. */
interface Credential {
  /** `host/path/`. */
  readonly prefix: string;
  readonly header: string;
  /** Whether the secret is the user's, as opposed to one written out in the project's files. */
  readonly isUsers: boolean;
}

/** All settings, with the variables that each file is allowed to read filled in. */
export interface MergedSettings {
  readonly registries: ReadonlyMap<string, ConfiguredRegistry>;
  /** The longest prefix first. */
  readonly credentials: readonly Credential[];
  /** The origins that the user's own settings name. */
  readonly ownOrigins: ReadonlySet<string>;
  /** By host: the project's file whose secret needs a variable that is unset, or that it may not read. */
  readonly withheld: ReadonlyMap<string, string>;
}

/** A registry that a layer names for `""` or a `@scope`. */
interface NamedRegistry {
  readonly layer: Layer;
  readonly owner: string;
  readonly url: URL | undefined;
}

/** A layer's secret, and the address that it is for. */
interface AddressedSecret {
  readonly layer: Layer;
  readonly secret: Secret;
  readonly url: URL;
}

const NO_VARIABLES: Environment = () => undefined;

/**
 * Merges the layers. A project's file is untrusted input, so it may read arbitrary variables only for a registry that
 * the user chose: one of `defaults`, or one in the user's own settings. `defaults[0]` is the public registry.
 */
export function mergeLayers(layers: readonly Layer[], defaults: readonly string[], env: Environment): MergedSettings {
  const named = layers.flatMap((layer) =>
    [...layer.registries].map(([owner, text]) => ({ layer, owner, url: registryUrl(text, layer, env) }))
  );
  const registries = new Map<string, ConfiguredRegistry>();
  for (const { layer, owner, url } of named) {
    const address = url && `${url.protocol}//${urlPrefix(url)}`.slice(0, -1);
    registries.getOrInsert(owner, { url: address, source: layer.source, isSystemWide: layer.isSystemWide });
  }
  const placed = layers.flatMap((layer) => addressSecrets(layer, named, defaults[0], env));
  const usersOwn = (items: readonly (NamedRegistry | AddressedSecret)[]): URL[] =>
    items.flatMap(({ layer, url }) => layer.isTrusted && url ? [url] : []);
  const own = [...defaults.flatMap((url) => URL.parse(url) ?? []), ...usersOwn(named)];
  const ownHosts = new Set([...own, ...usersOwn(placed)].map(({ host }) => host));

  const credentials: Credential[] = [];
  const withheld = new Map<string, string>();
  for (const { layer, secret, url } of placed) {
    const mayRead = ownHosts.has(url.host);
    const hasVariable = Object.values(secret).some((text) => text?.includes("${"));
    const header = secretHeader(secret, (name) => mayRead || isRegistryLogin(name, url) ? env(name) : undefined);
    if (header) credentials.push({ prefix: urlPrefix(url), header, isUsers: layer.isTrusted || hasVariable });
    else if (!mayRead && hasVariable) withheld.set(url.host, layer.source);
  }
  for (const { layer, url } of named) {
    if (!url?.username) continue;
    const header = basicAuth(percentDecode(url.username), percentDecode(url.password));
    credentials.push({ prefix: urlPrefix(url), header, isUsers: layer.isTrusted });
  }
  credentials.sort((a, b) => b.prefix.length - a.prefix.length);
  return { registries, credentials, ownOrigins: new Set(own.map(({ origin }) => origin)), withheld };
}

/** Whether a variable is named like a registry's token. Teams commit `${NPM_TOKEN}`, but other secrets must not leak. */
function isRegistryLogin(variable: string, { hostname }: URL): boolean {
  if (/^(?:GH|GITHUB)_/i.test(variable)) return hostname.endsWith(".github.com");
  return /npm|registry|token|auth/i.test(variable) && !/^(?:AWS|VAULT)_/i.test(variable);
}

/** Gives each secret its address. A user's secret without one never goes to a registry that only the project names. */
function addressSecrets(layer: Layer, named: NamedRegistry[], publicUrl: string, env: Environment): AddressedSecret[] {
  const byOwner = Map.groupBy(named, ({ owner }) => owner);
  const ownerRegistry = (owner: string): URL | undefined => {
    const all = byOwner.get(owner);
    if (!all) return owner ? ownerRegistry("") : new URL(publicUrl);
    const visible = all.filter((other) => other.layer.isTrusted || !layer.isTrusted);
    return (visible.find((other) => other.layer === layer) ?? visible.at(0))?.url;
  };
  return [...layer.secrets].flatMap(([owner, secret]) => {
    const url = /^(?:@[^/]*)?$/.test(owner)
      ? ownerRegistry(owner)
      : parseAddress(owner, layer.isTrusted ? env : NO_VARIABLES);
    return url ? [{ layer, secret, url }] : [];
  });
}

/** The header for an address. The user's secret goes over plain HTTP only on loopback, or where they chose it. */
export function headerFor(address: string, { credentials, ownOrigins }: MergedSettings): string | undefined {
  const url = URL.parse(address);
  if (!url) return undefined;
  const isSafe = url.protocol === "https:" || ownOrigins.has(url.origin) ||
    ["localhost", "127.0.0.1", "[::1]"].includes(url.hostname);
  const target = urlPrefix(url);
  return credentials.find(({ prefix, isUsers }) => target.startsWith(prefix) && (isSafe || !isUsers))?.header;
}

function urlPrefix({ host, pathname }: URL): string {
  return host + (pathname.endsWith("/") ? pathname : `${pathname}/`);
}

/** A project may name a variable only as the whole address, and only one with `registry` in its name. */
function registryUrl(text: string, layer: Layer, env: Environment): URL | undefined {
  const variable = /^\$\{(\w+)(?::?-[^${}]*)?\}\/?$/.exec(text)?.[1];
  return parseAddress(text, layer.isTrusted || /registry/i.test(variable ?? "") ? env : NO_VARIABLES);
}

function parseAddress(text: string, env: Environment): URL | undefined {
  const url = URL.parse(expand(text, env)?.replace(/^\/\//, "https://") ?? "");
  return url && /^https?:$/.test(url.protocol) ? url : undefined;
}

const VARIABLE = /\$\{([^${}:?-]+)(\?|:?-[^${}]*)?\}/g;

/** Fills in `${NAME}`, npm's `${NAME?}` and Yarn's `${NAME:-fallback}`; `undefined` if a variable is missing. */
function expand(text: string | undefined, env: Environment): string | undefined {
  let isComplete = true;
  const filled = text?.replace(VARIABLE, (_, name: string, fallback: string | undefined) => {
    const value = env(name) ?? fallback?.replace(/^(?:\?|:?-)/, "");
    isComplete &&= value !== undefined;
    return value ?? "";
  });
  return isComplete ? filled : undefined;
}

/** The `Authorization` header for a secret, if it is complete. */
function secretHeader(secret: Secret, env: Environment): string | undefined {
  const [token, auth, username] = [secret.token, secret.auth, secret.username].map((text) => expand(text, env)?.trim());
  const password = expand(secret.password, env) ?? fromBase64(expand(secret.encodedPassword, env));
  const pair = auth || username && password && `${username}:${password}`;
  const header = token ? `Bearer ${token}` : pair && basicHeader(pair);
  // An invalid header would be quoted in the error that refuses it.
  return header && /^[ -~]+$/.test(header) ? header : undefined;
}

/** The header for `user:password`, which may be in base64 already. */
function basicHeader(pair: string): string {
  const [user, ...password] = pair.split(":");
  return password.length > 0 ? basicAuth(user, password.join(":")) : `Basic ${pair}`;
}

function fromBase64(text: string | undefined): string | undefined {
  try {
    return text && new TextDecoder().decode(Uint8Array.fromBase64(text));
  } catch {
    // The error may quote part of the password, so it is not logged.
    debug("decoding a `_password` setting", "it is not base64");
    return undefined;
  }
}
