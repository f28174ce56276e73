import type { RegistryContext } from "../../plugin.ts";
import { folderUnder, type Location } from "./hosts.ts";
import { goEnv, matchesPrefix } from "./settings.ts";

const LONGEST_TAG = 4096;

/** Asks the module's own host where its repository is. */
export async function locationByHost(name: string, context: RegistryContext): Promise<Location | undefined> {
  const env = await goEnv(context);
  if (env("GOPROXY") === "off") return undefined;
  const page = await context.http.text(`https://${name}?go-get=1`, { anyStatus: true, netrc: true }).catch((error) => {
    if (!matchesPrefix(env("GOINSECURE") ?? "", name)) throw error;
    return context.http.text(`http://${name}?go-get=1`, { anyStatus: true });
  });
  return page === undefined ? undefined : readImportPage(page, name);
}

/** The git repository that the page's `go-import` tags give for this module. */
export function readImportPage(html: string, name: string): Location | undefined {
  const imports = metaTags(html)
    .filter((attributes) => attributes.get("name") === "go-import")
    .map((attributes) => (attributes.get("content") ?? "").trim().split(/\s+/))
    .filter(([prefix, vcs, url]) => vcs === "git" && url && `${name}/`.startsWith(`${prefix}/`))
    .sort(([a], [b]) => b.length - a.length);
  if (imports.length === 0) return undefined;
  const [prefix, , repository, subfolder = ""] = imports[0];
  const parts = `${subfolder}/${folderUnder(prefix, name)}`.split("/").filter((part) => part !== "" && part !== ".");
  return parts.includes("..") ? undefined : { repository, directory: parts.join("/") };
}

function metaTags(html: string): Map<string, string>[] {
  const uncommented = html.split("<!--").map((piece, index) => index === 0 ? piece : piece.split("-->")[1] ?? "");
  return uncommented.join("").split(/<meta\s/i).slice(1).map((rest) => {
    const [tag] = rest.slice(0, LONGEST_TAG).split(">");
    const attributes = tag.matchAll(/\b(name|content)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"']+))/gi);
    return new Map([...attributes].map(([, key, ...values]) => [key.toLowerCase(), decode(values.join(""))]));
  });
}

/** Template engines write characters such as `+` and `/` as numeric references. */
function decode(value: string): string {
  return value
    .replace(/&#(x[0-9a-f]{1,2}|\d{1,3});/gi, (_, code: string) => String.fromCharCode(Number(`0${code}`)))
    .replaceAll("&amp;", "&");
}
