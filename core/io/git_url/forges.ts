/** A web address, split into the repository and the page within it. */
export interface ForgePath {
  /** The host, by its main name. */
  readonly host: string;
  /** The path parts that name the repository. */
  readonly parts: readonly string[];
  /** The parts after them, which name a page of it. */
  readonly page: readonly string[];
}

/** Public hosts on which a repository is always `owner/name`. */
const FLAT_HOSTS = new Set(["github.com", "bitbucket.org", "codeberg.org", "git.sr.ht", "gitee.com", "gitea.com"]);

const ALIASES = new Map([
  ["ssh.github.com", "github.com"],
  ["raw.github.com", "github.com"],
  ["raw.githubusercontent.com", "github.com"],
  ["codeload.github.com", "github.com"],
  ["altssh.gitlab.com", "gitlab.com"],
  ["altssh.bitbucket.org", "bitbucket.org"],
  ["bitbucket.com", "bitbucket.org"],
  ["sr.ht", "git.sr.ht"],
  ["git-wip-us.apache.org", "gitbox.apache.org"],
]);

/** First path parts that are a public host's own pages, not owners. */
const SITE_PAGES = new Set(
  ("about advisories api apps collections dashboard enterprise explore features groups login marketplace " +
    "notifications organizations orgs search settings site snippets sponsors topics trending user-attachments users")
    .split(" "),
);

/** Path parts that start a page of a repository, on hosts where repositories can be nested at any depth. */
const PAGE_WORDS = new Set("issues pulls merge_requests releases tags wiki wikis commits branches".split(" "));
const FILE_VIEWS = new Set(["tree", "blob", "raw"]);
const REF_KINDS = new Set(["branch", "tag", "commit"]);
const FILE_NAME = /\.[a-z]\w*$|^(?:README|LICENSE|CHANGELOG|CHANGES|NEWS)$/i;

/** Whether the host is a well-known one, which serves every public repository over https. */
export function isPublicHost(host: string): boolean {
  return FLAT_HOSTS.has(host) || host === "gitlab.com" || host === "gist.github.com" || host === "gitbox.apache.org" ||
    host.endsWith(".googlesource.com");
}

/** The host by its main name, without `www.`. */
export function mainHost(host: string): string {
  const bare = host.replace(/^www\./, "");
  return ALIASES.get(bare) ?? bare;
}

/** Finds the repository in a path, by the host's layout. */
export function splitForgePath(host: string, parts: readonly string[]): ForgePath | undefined {
  if (host === "api.github.com") return parts[0] === "repos" ? splitForgePath("github.com", parts.slice(1)) : undefined;
  if (host === "gist.github.com") {
    return parts.length ? { host, parts: parts.slice(0, 2).slice(-1), page: [] } : undefined;
  }
  if (/\.(?:github|gitlab|bitbucket)\.io$|\.github\.com$/.test(host)) return undefined;
  const hasOwners = FLAT_HOSTS.has(host) || host === "gitlab.com";
  const length = FLAT_HOSTS.has(host) ? 2 : nestedLength(parts);
  if (length < (hasOwners ? 2 : 1) || length > parts.length) return undefined;
  if (hasOwners && SITE_PAGES.has(parts[0].toLowerCase())) return undefined;
  return { host, parts: parts.slice(0, length), page: parts.slice(length) };
}

/** How many leading parts name the repository, on a host that allows nested groups. */
function nestedLength(parts: readonly string[]): number {
  const endsAsRepository = /\.git$/i.test(parts.at(-1) ?? "");
  for (const [index, part] of parts.entries()) {
    if (part === "-" || part === "+" || /^\+[a-z]+$/.test(part)) return index;
    if (/\.git$|.@/i.test(part) || parts[index - 1] === "_git") return index + 1;
    if (index >= 2 && !endsAsRepository && startsPage(part, parts[index + 1])) return index;
  }
  return parts.length;
}

function startsPage(part: string, next: string | undefined): boolean {
  if (next === undefined) return PAGE_WORDS.has(part);
  return PAGE_WORDS.has(part) || FILE_VIEWS.has(part) || (part === "src" && REF_KINDS.has(next));
}

/** The folder that a page shows. The ref is assumed to have no `/`, since the URL does not show where it ends. */
export function pageFolder({ host, page }: ForgePath): readonly string[] {
  const [view, ...rest] = page[0] === "-" ? page.slice(1) : page;
  if (!["tree", "blob", "src", "+"].includes(view)) return [];
  const path = rest.slice(refLength(host, view, rest));
  return view !== "tree" && FILE_NAME.test(path.at(-1) ?? "") ? path.slice(0, -1) : path;
}

function refLength(host: string, view: string, rest: readonly string[]): number {
  if (rest[0] === "refs") return 3;
  const isScopedTag = rest[0]?.startsWith("@") && rest[1]?.includes("@");
  const hasKind = view === "src" && REF_KINDS.has(rest[0]);
  return isScopedTag || hasKind || (host === "git.sr.ht" && rest[1] === "item") ? 2 : 1;
}
