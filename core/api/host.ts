import type { Data, Parsers } from "./data.ts";
import type { Files } from "./files.ts";
import type { VersionScheme } from "./versions.ts";

/**
 * A git repository's address, parsed and normalised: its HTTPS, ssh and shorthand forms all give the same `id`.
 * {@linkcode Host.repository} makes one from text, such as that in `Origin.repository` or `GitSource.url`.
 */
export interface Repository {
  /** Its identity: host and path in lower case, such as `github.com/vitejs/vite`. */
  readonly id: string;
  /** The address to show and to clone, without credentials. */
  readonly url: string;
  /** The path part before the name; empty if there is none. */
  readonly owner: string;
  /** The last path part, without `.git`. */
  readonly name: string;
  /** The folder inside the repository that a `/tree/<ref>/…` address named. */
  readonly directory?: string;
}

/** A link from a package's metadata. */
export interface Link {
  /** What the metadata calls it, such as `Source Code` or `homepage`. */
  readonly label: string;
  /** The address, if the field was set. */
  readonly url: string | undefined;
}

/**
 * A plugin's access to the machine, and the parsers. What is read through it is tracked, to keep caches fresh.
 *
 * Paths are POSIX paths on every system, so use `posix` from `node:path`. On Windows the first part is the drive or
 * share: `C:\app` is `/C:/app`, and `\\server\share\app` is `/server:share:/app`.
 */
export interface Host {
  /** The operating system. Any Unix other than macOS counts as `linux`. */
  readonly os: "linux" | "darwin" | "windows";
  /** The user's home folder. */
  readonly home: string;
  /** The machine's files by absolute path: settings and package caches. Native paths work too. */
  readonly disk: Files;
  /** Parsers for text that is not in a file. */
  readonly parse: Parsers;
  /**
   * Turns a native path, as found in a variable or a settings file, into an absolute POSIX one. A leading `~` is the
   * home folder. A relative path starts at `from`, by default the current folder.
   */
  path(native: string, from?: string): string;
  /** The system's spelling of an absolute path, for a message or for text that a tool would write. */
  nativePath(path: string): string;
  /** An absolute path with its symlinks resolved, as far as it exists. */
  realPath(path: string): string;
  /**
   * Where the system keeps the user's settings or caches: `%APPDATA%` or `%LOCALAPPDATA%` on Windows,
   * `~/Library/Application Support` or `~/Library/Caches` on macOS, and elsewhere the XDG folders.
   */
  userFolder(kind: "config" | "cache"): string;
  /** An environment variable, unless it is empty. On Windows the name's case is ignored. */
  env(name: string): string | undefined;
  /** An environment variable that holds a path, as {@linkcode Host.path} gives it. */
  envPath(name: string): string | undefined;
  /** The environment variables whose names start with `prefix`, in any letter case. */
  envStartingWith(prefix: string): Record<string, string>;
  /** Semantic versions with npm's range syntax. */
  semver(): Promise<VersionScheme>;
  /** Parses the address of a git repository, in any usual form. An unsafe address gives `undefined`. */
  repository(address: string): Repository | undefined;
  /** The link most likely to be the repository, by label and host. Never a sponsor, documentation or badge link. */
  repositoryAmong(links: readonly Link[]): Repository | undefined;
  /** Creates an error that is shown to the user as it is: what went wrong, and what to do next. */
  error(message: string, hint?: string): Error;
}

/** Options of one HTTP request. */
export interface RequestOptions {
  /** Headers that hold no secret. */
  readonly headers?: Readonly<Record<string, string>>;
  /** The `Authorization` header. It never follows a redirect to another origin. A URL's `user:password@` also works. */
  readonly authorization?: string;
  /** Look for the host in `.netrc` when there are no other credentials. */
  readonly netrc?: boolean;
  /** A value to POST as JSON. */
  readonly post?: unknown;
  /** Statuses that mean "not found", besides 404 and 410. */
  readonly missing?: readonly number[];
  /** Read the body whatever the status. */
  readonly anyStatus?: boolean;
  /** The service's rate limit: at most `requests` in any `seconds`, for this origin. */
  readonly rate?: { readonly requests: number; readonly seconds: number };
}

/** An HTTP reply. */
export interface Reply {
  /** The address that answered, after redirects and without credentials. */
  readonly url: string;
  /** The status code. */
  readonly status: number;
  /** The reply's headers. */
  readonly headers: Headers;
  /** The whole body. */
  readonly bytes: Uint8Array;
}

/**
 * HTTP with time-outs, retries, size limits and proxies. "Not found" gives `undefined`. Any other failure throws an
 * error with a message for the user, and the `status` if there was one. Equal requests in one run are made once.
 */
export interface Http {
  /** The reply, with its body as bytes. */
  request(url: string, options?: RequestOptions): Promise<Reply | undefined>;
  /** The decoded body. */
  text(url: string, options?: RequestOptions): Promise<string | undefined>;
  /** The body, parsed as JSON. */
  json(url: string, options?: RequestOptions): Promise<Data | undefined>;
}
