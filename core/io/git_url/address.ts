import type { Repository } from "../../api/host.ts";
import { isPublicHost, mainHost, pageFolder, splitForgePath } from "./forges.ts";
import { type AddressParts, hasControls, splitAddress } from "./remote.ts";

const GIT_SUFFIX = /\.git$/i;
/** What no real repository's or folder's name holds, and a shell, a URL or an unexpanded `${…}` would. */
const UNFIT = /^--|[/\\$`"'<>|;&*?{}()[\]#%:]/;

/** Reads a stranger's address of a git repository, in any usual spelling. Unsafe and local ones give `undefined`. */
export function parseRepository(address: string): Repository | undefined {
  const remote = splitAddress(address);
  const path = remote && pathParts(remote);
  if (!remote || !path || isOtherSystem(remote, path)) return undefined;
  const place = splitForgePath(mainHost(remote.host), path);
  if (!place) return undefined;

  // An `@` after the name starts a ref.
  const spelled = place.parts.with(-1, place.parts.at(-1)!.split("@")[0]);
  const parts = withoutGitSuffix(spelled);
  if (!parts.length || parts[0].startsWith("-") || [...spelled, ...parts].some(isUnfit)) return undefined;
  const isPublic = isPublicHost(place.host);
  // A public host's URL is written without `.git`, and must still name the same repository.
  if (isPublic && (parts.length < spelled.length || GIT_SUFFIX.test(parts.at(-1)!))) return undefined;
  const folder = pageFolder(place);
  const directory = folder.some(isUnfit) ? "" : folder.join("/");
  // A host's ssh port says nothing of which web address it goes with.
  const port = remote.port && remote.scheme !== "ssh" ? `:${remote.port}` : "";
  return {
    id: `${place.host}${isPublic ? "" : port}/${parts.join("/")}`.toLowerCase(),
    url: isPublic ? `https://${place.host}/${encodeURI(parts.join("/"))}` : ownUrl(remote, spelled),
    ...ownerAndName(parts),
    ...(directory ? { directory } : {}),
  };
}

/** Reads an address that the user gave, which may also be a path from `cwd` or a `file:` URL. */
export function parseUserRepository(address: string, cwd: string): Repository | undefined {
  const text = address.trim();
  const isExplicitPath = /^(?:\.{1,2}(?:[/\\]|$)|[/\\]|[a-z]:[/\\])/i.test(text);
  if (isExplicitPath) return localRepository(text, cwd);
  if (/^(?:git\+)?file:/i.test(text)) {
    const url = URL.parse(text.replace(/^git\+/i, ""));
    const path = url && !url.host ? decoded(url.pathname) : undefined;
    return path === undefined ? undefined : localRepository(path, cwd);
  }
  const mayBePath = /^[^-~][^:]*$/.test(text) && !/^[^/]+\.[a-z]+\//i.test(text);
  return parseRepository(text) ?? (mayBePath ? localRepository(text, cwd) : undefined);
}

function localRepository(path: string, cwd: string): Repository | undefined {
  const absolute = /^(?:[/\\]|[a-z]:[/\\])/i.test(path) ? path : `${cwd}/${path}`;
  if (hasControls(absolute) || !absolute.isWellFormed()) return undefined;
  const spelled: string[] = [];
  for (const part of absolute.split(absolute.startsWith("/") ? "/" : /[/\\]/)) {
    if (part === "..") spelled.pop();
    else if (part !== "" && part !== ".") spelled.push(part);
  }
  const parts = withoutGitSuffix(spelled);
  if (!parts.length) return undefined;
  // As a URL, because git ignores `--depth` and `--filter` for a plain path.
  const url = `file:///${encodeURI(spelled.join("/")).replace(/[?#]/g, encodeURIComponent)}`;
  return { id: `file/${parts.join("/")}`.toLowerCase(), url, ...ownerAndName(parts) };
}

/** The decoded parts of the path, with gitweb's `?p=` in its place. */
function pathParts({ path, query }: AddressParts): string[] | undefined {
  const project = /(?:^|[;&])p=([^;&]+)/.exec(query)?.[1];
  const script = path.replace(/\/gitweb(?:\.cgi)?\/?$/, "");
  const parts = (project ? `${script}/${project.replace(/%2f/gi, "/")}` : path).split("/").map(decoded);
  const isSound = (part?: string): part is string =>
    part !== undefined && part !== ".." && part.isWellFormed() && !hasControls(part);
  return parts.every(isSound) ? parts.filter((part) => part !== "" && part !== ".") : undefined;
}

function decoded(text: string): string | undefined {
  try {
    return decodeURIComponent(text);
  } catch {
    return undefined;
  }
}

/** Whether a plain web address is evidently Subversion's, Mercurial's or CVS's. */
function isOtherSystem({ scheme, host }: AddressParts, parts: readonly string[]): boolean {
  if (!scheme.startsWith("http") || isPublicHost(mainHost(host))) return false;
  if (parts.some((part) => GIT_SUFFIX.test(part))) return false;
  return /^(?:svn|hg|cvs|bzr)\./.test(host) || /^(?:svn|svnroot|viewvc|viewcvs|hg)(?:\.cgi)?$/.test(parts[0] ?? "");
}

function isUnfit(part: string): boolean {
  return ["", ".", "..", "-"].includes(part) || UNFIT.test(part);
}

function withoutGitSuffix(parts: readonly string[]): string[] {
  const name = parts.at(-1)?.replace(GIT_SUFFIX, "");
  return name ? parts.with(-1, name) : parts.slice(0, -1);
}

function ownerAndName(parts: readonly string[]): Pick<Repository, "owner" | "name"> {
  const owner = parts.slice(0, -1).findLast((part) => part !== "_git") ?? "";
  return { owner: owner.replace(/^~/, ""), name: parts.at(-1)! };
}

function ownUrl({ scheme, user, host, port, path }: AddressParts, parts: readonly string[]): string {
  const login = user ? `${user}@` : "";
  if (scheme === "scp") return `${login}${host}:${path.startsWith("/") ? "/" : ""}${parts.join("/")}`;
  return `${scheme}://${login}${host}${port ? `:${port}` : ""}/${encodeURI(parts.join("/"))}`;
}
