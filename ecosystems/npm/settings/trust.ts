import { decoded } from "../sources.ts";
import type { Layer, Secret } from "./types.ts";

/** Looks up an environment variable. */
type Environment = (name: string) => string | undefined;

/** A registry as a source of settings names it. */
export interface Configured {
  /** Its address, without credentials or a final slash; `undefined` if it can't be worked out. */
  readonly url: string | undefined;
  readonly source: string;
}

/** An `Authorization` header, and the addresses that it is for. */
export interface Credential {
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

const VARIABLE = /\$\{([^${}:?-]+)(\?|:?-[^${}]*)?\}/g;
const NO_VARIABLES: Environment = () => undefined;

/**
 * Merges the layers. A project's file is a stranger's text, so it may read the environment only for a registry that
 * the user chose: `defaults`, or one in the user's own settings. `defaults[0]` is the public registry.
 */
export function resolveLayers(layers: readonly Layer[], defaults: readonly string[], env: Environment): Resolved {
  const named = layers.flatMap((layer) =>
    [...layer.registries].map(([owner, text]) => ({ layer, owner, url: registryUrl(text, layer, env) }))
  );
  const registries = new Map<string, Configured>();
  for (const { layer, owner, url } of named.toReversed()) {
    registries.set(owner, { url: url && `${url.protocol}//${prefixOf(url)}`.slice(0, -1), source: layer.source });
  }

  const secrets = layers.flatMap((layer) => {
    // A secret without an address is for the registry that its author named: a project can't redirect the user's.
    const visible = named.filter((other) => layer.isTrusted ? other.layer.isTrusted : true)
      .sort((a, b) => Number(b.layer === layer) - Number(a.layer === layer));
    return [...layer.secrets].map(([owner, secret]) => {
      if (owner.includes("/")) return { layer, secret, url: addressOf(owner, layer.isTrusted ? env : NO_VARIABLES) };
      const registry = visible.find((other) => other.owner === owner) ?? visible.find((other) => other.owner === "");
      if (registry) return { layer, secret, url: registry.url };
      // Where only a project names the registry, the secret is probably not for the public one either.
      return { layer, secret, url: registries.has(owner) ? undefined : new URL(defaults[0]) };
    });
  });

  const own = [...defaults.map((url) => URL.parse(url)), ...named.map(({ layer, url }) => layer.isTrusted && url)]
    .flatMap((url) => url || []);
  const ownHosts = new Set([...own, ...secrets.flatMap(({ layer, url }) => layer.isTrusted && url || [])].map(hostOf));
  const credentials: Credential[] = [];
  const withheld = new Map<string, string>();
  for (const { layer, secret, url } of secrets) {
    if (!url) continue;
    const mayRead = layer.isTrusted || ownHosts.has(url.host);
    const hasVariable = Object.values(secret).some((text) => text?.includes("${"));
    const header = headerOf(secret, mayRead ? env : NO_VARIABLES);
    if (header) credentials.push({ prefix: prefixOf(url), header, isUsers: layer.isTrusted || mayRead && hasVariable });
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

/** The header for an address. The user's secret goes over plain HTTP only on loopback, or where they chose it. */
export function headerFor(address: string, { credentials, ownOrigins }: Resolved): string | undefined {
  const url = URL.parse(address);
  if (!url) return undefined;
  const isSafe = url.protocol === "https:" || ownOrigins.has(url.origin) ||
    ["localhost", "127.0.0.1", "[::1]"].includes(url.hostname);
  const target = prefixOf(url);
  return credentials.find(({ prefix, isUsers }) => target.startsWith(prefix) && (isSafe || !isUsers))?.header;
}

function hostOf({ host }: URL): string {
  return host;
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

function headerOf(secret: Secret, env: Environment): string | undefined {
  const [token, auth, username] = [secret.token, secret.auth, secret.username].map((text) => expand(text, env)?.trim());
  const password = expand(secret.password, env) ?? fromBase64(expand(secret.encodedPassword, env));
  const header = token
    ? `Bearer ${token}`
    : auth
    ? auth.includes(":") ? basic(auth) : `Basic ${auth}`
    : username && password && basic(`${username}:${password}`);
  // An invalid header would be quoted in the error that refuses it.
  return header && /^[ -~]+$/.test(header) ? header : undefined;
}

function basic(pair: string): string {
  return `Basic ${new TextEncoder().encode(pair).toBase64()}`;
}

function fromBase64(text: string | undefined): string | undefined {
  try {
    return text && new TextDecoder().decode(Uint8Array.fromBase64(text));
  } catch {
    return undefined;
  }
}
