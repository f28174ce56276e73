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

/** A plugin's access to the machine, and the parsers. What is read through it is tracked, to keep caches fresh. */
export interface Host {
  /** The user's home folder. */
  readonly home: string;
  /** The machine's files by absolute path: settings and package caches. */
  readonly disk: Files;
  /** Parsers for text that is not in a file. */
  readonly parse: Parsers;
  /** An environment variable, unless it is empty. */
  env(name: string): string | undefined;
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
