import type { RegistryContext } from "../../plugin.ts";
import { splitMajor } from "./names.ts";
import { matchesPrefix, readGoEnv } from "./settings.ts";

/** A repository, and a module's folder in it without any `/v2`. The folder is also the prefix of the module's tags. */
export interface Location {
  readonly repository: string;
  readonly directory: string;
}

/** Hosts on which a repository is always `<host>/<owner>/<name>`. */
const FLAT_HOSTS = new Set(["github.com", "bitbucket.org", "codeberg.org", "git.sr.ht", "gitee.com"]);

/** A module's location, if it follows from the path without a request. */
export function locationByPath(name: string): Location | undefined {
  const parts = name.split("/");
  const rootedAt = (length: number, repository = parts.slice(0, length).join("/")): Location | undefined =>
    parts.length < length
      ? undefined
      : { repository: `https://${repository}`, directory: folderUnder(parts.slice(0, length).join("/"), name) };

  if (FLAT_HOSTS.has(parts[0])) return rootedAt(3);
  // Go's own repositories are read from their mirror, which is where their issues and links point.
  if (name.startsWith("golang.org/x/")) return rootedAt(3, `github.com/golang/${parts[2]}`);
  if (parts[0] === "gopkg.in") {
    const [root, owner, project] = /^gopkg\.in\/(?:([\w-]+)\/)??([\w.-]+)\.v\d+(?:-unstable)?(?=\/|$)/.exec(name) ?? [];
    return root ? rootedAt(root.split("/").length, `github.com/${owner ?? `go-${project}`}/${project}`) : undefined;
  }
  const marked = parts.findIndex((part, index) => index > 0 && part.endsWith(".git"));
  if (marked > 0) return rootedAt(marked + 1);
  // In a longer path, only GitLab can tell a subgroup from a folder.
  return parts[0] === "gitlab.com" && splitMajor(name).base.split("/").length === 3 ? rootedAt(3) : undefined;
}

/** The part of a module's path after the repository's root, without any `/v2`. */
function folderUnder(root: string, name: string): string {
  return splitMajor(name).base.slice(root.length + 1);
}

/** Bounds the work on an untrusted page whose `<meta` tag is never closed. */
const MAX_TAG_LENGTH = 4096;

/** Asks the module's own host where its repository is. */
export async function fetchLocation(name: string, context: RegistryContext): Promise<Location | undefined> {
  const env = await readGoEnv(context);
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
    const [tag] = rest.slice(0, MAX_TAG_LENGTH).split(">");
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
