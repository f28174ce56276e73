import type { Data } from "../../../plugin.ts";
import type { Secret, Settings } from "./types.ts";

const SECRET_FIELDS = new Map<string, keyof Secret>([
  ["_authtoken", "token"],
  ["_auth", "auth"],
  ["username", "username"],
  ["_password", "encodedPassword"],
]);

/** The keys and values of an .npmrc. Those under a `[section]` are not npm's settings. */
export function parseNpmrc(text: string): [string, string][] {
  const pairs: [string, string][] = [];
  for (const line of text.split("\n").map((line) => line.trim())) {
    if (line.startsWith("[")) break;
    const equals = line.indexOf("=");
    if (equals > 0 && !/^[#;]/.test(line)) {
      pairs.push([iniWord(line.slice(0, equals)), iniWord(line.slice(equals + 1))]);
    }
  }
  return pairs;
}

function iniWord(text: string): string {
  const quoted = /^(["'])(.*?)\1/.exec(text.trim());
  return quoted ? quoted[2] : text.split(/(?<!\\)[;#]/, 1)[0].replace(/\\([;#\\])/g, "$1").trim();
}

/** The keys and values of Yarn 1's .yarnrc. */
export function parseYarnrc(text: string): [string, string][] {
  return text.split("\n").flatMap((line): [string, string][] => {
    const [, key, value] = /^"?([^\s"#]+)"?\s+"?([^\s"]+)/.exec(line.trim()) ?? [];
    return key ? [[key, value]] : [];
  });
}

/** Reads npm's keys: `registry`, `@scope:registry`, and `//host/path/:_authToken` with its kin. */
export function fromNpmKeys(pairs: Iterable<readonly [string, string]>): Settings {
  const settings: Settings = { registries: new Map(), secrets: new Map() };
  for (const [key, value] of pairs) {
    const colon = key.lastIndexOf(":");
    const [owner, name] = [key.slice(0, Math.max(colon, 0)), key.slice(colon + 1).toLowerCase()];
    const field = SECRET_FIELDS.get(name);
    if (value === "") continue;
    if (name === "registry") settings.registries.set(owner, value);
    else if (field) settings.secrets.set(owner, { ...settings.secrets.get(owner), [field]: value });
  }
  return settings;
}

/** Reads .yarnrc.yml. */
export function fromYarn(data: Data): Settings {
  const settings: Settings = { registries: new Map(), secrets: new Map() };
  const scopes = data.at("npmScopes").entries().map(([scope, table]) => [withAt(scope), table] as const);
  for (const [owner, table] of [["", data] as const, ...scopes, ...data.at("npmRegistries").entries()]) {
    const address = table.at("npmRegistryServer").text();
    if (address) settings.registries.set(owner, address);
    const [token, ident] = [table.at("npmAuthToken").text(), table.at("npmAuthIdent").text()];
    if (token || ident) settings.secrets.set(owner, { token, auth: ident });
  }
  return settings;
}

/** Reads bunfig.toml, in which `$NAME` is a variable too. */
export function fromBun(data: Data): Settings {
  const settings: Settings = { registries: new Map(), secrets: new Map() };
  const read = (value: Data): string | undefined => value.text()?.replace(/^\$(\w+)$/, "$${$1}");
  const scopes = data.at("install", "scopes").entries().map(([scope, table]) => [withAt(scope), table] as const);
  for (const [owner, table] of [["", data.at("install", "registry")] as const, ...scopes]) {
    const address = read(table) ?? read(table.at("url"));
    if (address) settings.registries.set(owner, address);
    const [token, username, password] = ["token", "username", "password"].map((key) => read(table.at(key)));
    if (token || password) settings.secrets.set(owner, { token, username, password });
  }
  return settings;
}

/** Reads the registries in pnpm-workspace.yaml. */
export function fromPnpm(data: Data): Settings {
  const named = data.at("registries").entries()
    .map(([scope, value]) => [scope === "default" ? "registry" : `${scope}:registry`, value] as const);
  return fromNpmKeys([...data.entries(), ...named].map(([key, value]) => [key, value.text() ?? ""]));
}

function withAt(scope: string): string {
  return scope.startsWith("@") ? scope : `@${scope}`;
}
