import { posix } from "node:path";
import type { Repository } from "../../api/mod.ts";
import { isAbsolute } from "../files/fs.ts";
import { isPublicHost, mainHost, pageFolder, splitForgePath } from "./forges.ts";
import { type AddressParts, hasControls, splitAddress } from "./split.ts";

const GIT_SUFFIX = /\.git$/i;
/** Characters that no real repository or folder name has, but shell syntax, a URL or an unexpanded `${…}` does. */
const INVALID_NAME = /^--|[/\\$`"'<>|;&*?{}()[\]#%:]/;

/** Parses an untrusted repository address in any common form. Returns `undefined` for an unsafe or a local one. */
export function parseRepository(address: string): Repository | undefined {
  return fromParts(splitAddress(address));
}

/** Parses an address that was written for git to use, and so may also name a host by its ssh or `insteadOf` alias. */
export function parseGitRemote(address: string): Repository | undefined {
  return fromParts(splitAddress(address, { aliases: true }));
}

/** The address to give git, if this one is written as ssh. A public host's `url` is always https. */
export function sshAddress(address: string): string | undefined {
  const split = splitAddress(address, { aliases: true });
  if (split?.scheme !== "ssh" && split?.scheme !== "scp") return undefined;
  const repository = fromParts(split);
  if (!repository?.url.startsWith("https:")) return repository?.url;
  const parts = decodeURI(new URL(repository.url).pathname).split("/").slice(1);
  return rebuildUrl(split, parts) + (/\.git(?:$|[/@])/i.test(split.path) ? ".git" : "");
}

function fromParts(split: AddressParts | undefined): Repository | undefined {
  const path = split && pathParts(split);
  if (!split || !path || isOtherVcs(split, path)) return undefined;
  const forgePath = splitForgePath(mainHost(split.host), path);
  if (!forgePath) return undefined;

  // An `@` after the name starts a ref.
  const asWritten = forgePath.parts.map((part, index, all) => index === all.length - 1 ? part.split("@")[0] : part);
  const parts = withoutGitSuffix(asWritten);
  if (!parts.length || parts[0].startsWith("-") || [...asWritten, ...parts].some(isInvalidName)) return undefined;
  const isPublic = isPublicHost(forgePath.host);
  // A public host's URL is written without `.git`, and must still name the same repository.
  if (isPublic && (parts.length < asWritten.length || GIT_SUFFIX.test(parts[parts.length - 1]))) return undefined;
  const folder = pageFolder(forgePath);
  const directory = folder.some(isInvalidName) ? "" : folder.join("/");
  // The id leaves out an ssh port, so that a repository's ssh and https addresses get the same id.
  const port = split.port && split.scheme !== "ssh" ? `:${split.port}` : "";
  return {
    id: `${forgePath.host}${isPublic ? "" : port}/${parts.join("/")}`.toLowerCase(),
    url: isPublic ? `https://${forgePath.host}/${encodeURI(parts.join("/"))}` : rebuildUrl(split, asWritten),
    ...ownerAndName(parts),
    ...(directory ? { directory } : {}),
  };
}

/** Parses an address that the user gave, which may also be a path relative to `cwd` or a `file:` URL. */
export function parseUserRepository(address: string, cwd: string): Repository | undefined {
  const text = address.trim();
  if (isAbsolute(text) || /^\.{1,2}(?:[/\\]|$)/.test(text)) return localRepository(text, cwd);
  if (/^(?:git\+)?file:/i.test(text)) {
    const url = URL.parse(text.replace(/^git\+/i, ""));
    const path = url && !url.host ? tryDecode(url.pathname) : undefined;
    return path === undefined ? undefined : localRepository(path, cwd);
  }
  const mayBePath = /^[^-~][^:]*$/.test(text) && !/^[^/]+\.[a-z]+\//i.test(text);
  return parseGitRemote(text) ?? (mayBePath ? localRepository(text, cwd) : undefined);
}

function localRepository(path: string, cwd: string): Repository | undefined {
  const absolute = isAbsolute(path) ? path : `${cwd}/${path}`;
  if (hasControls(absolute) || !absolute.isWellFormed()) return undefined;
  const slashedPath = absolute.startsWith("/") ? absolute : absolute.replaceAll("\\", "/");
  const asWritten = posix.normalize(`/${slashedPath}`).split("/").filter(Boolean);
  const parts = withoutGitSuffix(asWritten);
  if (!parts.length) return undefined;
  // As a URL, because git ignores `--depth` and `--filter` for a plain path. A Windows share has one more slash.
  const share = absolute.startsWith("\\\\") ? "/" : "";
  const url = `file:///${share}${encodeURI(asWritten.join("/")).replace(/[?#]/g, encodeURIComponent)}`;
  return { id: `file/${parts.join("/")}`.toLowerCase(), url, ...ownerAndName(parts) };
}

/** The decoded parts of the path, followed by those of gitweb's `?p=`. Returns `undefined` if any is unsafe. */
function pathParts({ path, query }: AddressParts): string[] | undefined {
  const project = /(?:^|[;&])p=([^;&]+)/.exec(query)?.[1];
  const script = path.replace(/\/gitweb(?:\.cgi)?\/?$/, "");
  const parts = (project ? `${script}/${project.replace(/%2f/gi, "/")}` : path).split("/").map(tryDecode);
  const isValid = (part?: string): part is string =>
    part !== undefined && part !== ".." && part.isWellFormed() && !hasControls(part);
  return parts.every(isValid) ? parts.filter((part) => part !== "" && part !== ".") : undefined;
}

function tryDecode(text: string): string | undefined {
  try {
    return decodeURIComponent(text);
  } catch (error) {
    if (!(error instanceof URIError)) throw error;
    return undefined;
  }
}

/** Whether a plain web address is evidently Subversion's, Mercurial's or CVS's. */
function isOtherVcs({ scheme, host }: AddressParts, parts: readonly string[]): boolean {
  if (!scheme.startsWith("http") || isPublicHost(mainHost(host))) return false;
  if (parts.some((part) => GIT_SUFFIX.test(part))) return false;
  return /^(?:svn|hg|cvs|bzr)\./.test(host) || /^(?:svn|svnroot|viewvc|viewcvs|hg)(?:\.cgi)?$/.test(parts[0] ?? "");
}

function isInvalidName(part: string): boolean {
  return ["", ".", "..", "-"].includes(part) || INVALID_NAME.test(part);
}

function withoutGitSuffix(parts: readonly string[]): string[] {
  const name = parts.at(-1)?.replace(GIT_SUFFIX, "");
  return name ? parts.with(-1, name) : parts.slice(0, -1);
}

function ownerAndName(parts: readonly string[]): Pick<Repository, "owner" | "name"> {
  const owner = parts.slice(0, -1).findLast((part) => part !== "_git") ?? "";
  return { owner: owner.replace(/^~/, ""), name: parts[parts.length - 1] };
}

function rebuildUrl({ scheme, user, host, port, path }: AddressParts, parts: readonly string[]): string {
  const login = user ? `${user}@` : "";
  if (scheme === "scp") return `${login}${host}:${path.startsWith("/") ? "/" : ""}${parts.join("/")}`;
  return `${scheme}://${login}${host}${port ? `:${port}` : ""}/${encodeURI(parts.join("/"))}`;
}
