import type { Data, Parsers } from "./data.ts";
import type { Files } from "./files.ts";
import type { VersionScheme } from "./versions.ts";

/** A git repository, in the one spelling that all its addresses come to. */
export interface Repository {
  /** Its identity: host and path in lower case, such as `github.com/vitejs/vite`. */
  readonly id: string;
  /** The address to show and to clone, without credentials. */
  readonly url: string;
  /** The path part before the name; empty if there is none. */
  readonly owner: string;
  /** The last path part, without `.git`. */
  readonly name: string;
  /** The folder that a `/tree/<ref>/…` address pointed into. */
  readonly directory?: string;
}

/** A link from a package's metadata. */
export interface Link {
  /** What the metadata calls it, such as `Source Code` or `homepage`. */
  readonly label: string;
  /** The address, if the field was set. */
  readonly url: string | undefined;
}

/** What the engine lends to plugins, so that they need no run-time import. */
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
  /** Reads an address that is meant to be a git repository, in any usual spelling. Unsafe ones give `undefined`. */
  repository(address: string): Repository | undefined;
  /** The link most likely to be the repository, by label and host. Never a sponsor, documentation or badge link. */
  repositoryAmong(links: readonly Link[]): Repository | undefined;
  /** An error to throw: what went wrong, and what to do next. */
  error(message: string, hint?: string): Error;
}

/** Options of one HTTP request. */
export interface RequestOptions {
  /** Headers that are no secret. */
  readonly headers?: Readonly<Record<string, string>>;
  /** The `Authorization` header. It never follows a redirect to another origin. A URL's `user:password@` also works. */
  readonly authorization?: string;
  /** Look for the host in `.netrc` when there are no other credentials. */
  readonly netrc?: boolean;
  /** A value to POST as JSON. */
  readonly post?: unknown;
  /** Statuses that mean "not here", besides 404 and 410. */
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
 * HTTP with time-outs, retries, size limits and proxies. "Not here" gives `undefined`; any other failure throws an
 * error that is fit to show, with the `status` if there was one. Equal requests in one run are made once.
 */
export interface Http {
  /** The reply as it came. */
  request(url: string, options?: RequestOptions): Promise<Reply | undefined>;
  /** The decoded body. */
  text(url: string, options?: RequestOptions): Promise<string | undefined>;
  /** The parsed body. */
  json(url: string, options?: RequestOptions): Promise<Data | undefined>;
}
