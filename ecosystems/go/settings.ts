import type { Package, RegistryContext } from "../../plugin.ts";

/** One entry of GOPROXY. */
interface Proxy {
  readonly url: string;
  /** Whether a `|` follows it, so that Go tries the next proxy after any failure. */
  readonly isOptional: boolean;
}

/** A variable as `go env` would give it. */
type GoEnv = (name: string) => string | undefined;

const PUBLIC_PROXY = "https://proxy.golang.org";
const PUBLIC_SUMDB = "sum.golang.org";

/** Reads Go's settings: the environment first, then the file that `go env -w` writes. */
export function readGoEnv(context: RegistryContext): Promise<GoEnv> {
  return context.once("go:env", async () => {
    const { host } = context;
    const file = host.envPath("GOENV") ?? `${host.userFolder("config")}/go/env`;
    const text = host.env("GOENV") === "off" ? undefined : await host.disk.text(file);
    const saved = new Map<string, string>();
    for (const line of text?.split("\n") ?? []) {
      const [name, ...value] = line.split("=");
      saved.set(name.trim(), value.join("=").trim());
    }
    return (name: string) => host.env(name) ?? (saved.get(name) || undefined);
  });
}

/** The proxies that may be asked about this module, in order. */
export async function findProxies(name: string, context: RegistryContext): Promise<Proxy[]> {
  const env = await readGoEnv(context);
  if (isListed(env, "GONOPROXY", name)) return [];
  return context.override ? [{ url: context.override, isOptional: false }] : parseProxies(env("GOPROXY"));
}

/** The HTTP entries of GOPROXY that come before `direct` or `off`. */
export function parseProxies(setting: string = PUBLIC_PROXY): Proxy[] {
  const proxies: Proxy[] = [];
  for (const [, written, separator] of setting.matchAll(/([^,|]+)([,|]?)/g)) {
    const entry = written.trim().replace(/\/$/, "");
    if (entry === "direct" || entry === "off") break;
    const url = entry.includes("://") ? entry : `https://${entry}`;
    if (/^https?:\/\/./.test(url)) proxies.push({ url, isOptional: separator === "|" });
  }
  return proxies;
}

/** The checksum database's address, unless the settings turn it off for this module. */
export async function findSumDatabase(name: string, context: RegistryContext): Promise<string | undefined> {
  const env = await readGoEnv(context);
  const [database, url] = (env("GOSUMDB") ?? PUBLIC_SUMDB).trim().split(/\s+/);
  if (database === "off" || isListed(env, "GONOSUMDB", name)) return undefined;
  const address = url?.replace(/\/$/, "") ?? `https://${database.split("+")[0]}`;
  if (context.override) return context.override;
  return address === `https://${PUBLIC_SUMDB}` && await isPrivate({ name }, context) ? undefined : address;
}

/** Whether Go is set up to keep this module's name from its public proxy or checksum database. */
export async function isPrivate({ name }: Package, context: RegistryContext): Promise<boolean> {
  const env = await readGoEnv(context);
  if (["GOPRIVATE", "GONOPROXY", "GONOSUMDB"].some((list) => isListed(env, list, name))) return true;
  const asksPublicProxy = parseProxies(env("GOPROXY")).some(({ url }) =>
    url === PUBLIC_PROXY || context.isOverride(url)
  );
  return !asksPublicProxy && !(env("GOSUMDB") ?? PUBLIC_SUMDB).startsWith("sum.golang.");
}

function isListed(env: GoEnv, list: string, name: string): boolean {
  return matchesPrefix(env(list) ?? env("GOPRIVATE") ?? "", name);
}

/** Whether one of the comma-separated globs matches the path's leading parts. */
export function matchesPrefix(globs: string, path: string): boolean {
  const parts = path.split("/");
  return globs.split(",").some((glob) => {
    const patterns = glob.trim().replace(/\/$/, "").split("/");
    return patterns.length <= parts.length && patterns.every((pattern, index) => matchesPart(pattern, parts[index]));
  });
}

/** Go's `path.Match` for one part of a path. It tracks the set of reachable positions, so it never backtracks. */
function matchesPart(pattern: string, part: string): boolean {
  let reached = [0];
  for (const [step] of pattern.matchAll(/\[[^\][]+\]|\\?./g)) {
    if (reached.length === 0) return false;
    const [first] = reached;
    reached = step === "*"
      ? Array.from({ length: part.length - first + 1 }, (_, offset) => first + offset)
      : reached.filter((at) => at < part.length && matchesCharacter(step, part[at])).map((at) => at + 1);
  }
  return reached.includes(part.length);
}

function matchesCharacter(step: string, character: string): boolean {
  if (!step.startsWith("[") || step.length === 1) return step === "?" || step.at(-1) === character;
  const isNegated = step[1] === "^";
  const ranges = [...step.slice(isNegated ? 2 : 1, -1).matchAll(/(.)(?:-(.))?/g)];
  return ranges.some(([, low, high]) => low <= character && character <= (high ?? low)) !== isNegated;
}
