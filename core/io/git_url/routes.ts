import type { Repository } from "../../api/mod.ts";
import { percentDecode } from "../../kit/mod.ts";
import { parseGitRemote, sshAddress } from "./address.ts";
import { hasControls } from "./split.ts";

/** The login that was written in an HTTP address. */
export interface Login {
  /** The scheme, host and port that it is for. */
  readonly origin: string;
  readonly user: string;
  /** Without one, the user's credential helpers are asked for this user's. */
  readonly password?: string;
}

/** One way to reach a repository. */
export interface Route {
  readonly url: string;
  readonly login?: Login;
  /** Whether the project or the user wrote the address this way, so that its failure is the one to report. */
  readonly isWritten: boolean;
}

/** An HTTP address with a login. It ends before a pip requirement's `@ref`, a query or a fragment. */
const ADDRESS_WITH_LOGIN = /https?:\/\/[^\s/"'`<>]{1,2048}@[^\s/"'`<>@]{1,256}\/[^\s"'`<>,;()@#?\\]{1,2048}/gi;

/**
 * The ways to reach a repository, in the order to try them: a clone's own address, the ssh addresses among `written`,
 * and the repository's usual one. A login in `written` is tried at its own host, before the user's credential helpers.
 */
export function listRoutes(repository: Repository, written: readonly string[], own?: string): Route[] {
  const overSsh = written.flatMap((address) => sshAddress(address) ?? []);
  const logins = [...new Set(written)].flatMap((address) => readLogins(address, parseGitRemote(address)?.url));
  return [...new Set([own ?? [], overSsh, repository.url].flat())].flatMap((url): Route[] => [
    ...logins.filter(({ origin }) => URL.parse(url)?.origin === origin).map((login) => ({
      url,
      login,
      isWritten: true,
    })),
    { url, isWritten: overSsh.includes(url) },
  ]);
}

/** Finds the HTTP addresses that have a login in a manifest's or lockfile's text. */
export function findAddressesWithLogin(text: string): string[] {
  return text.match(ADDRESS_WITH_LOGIN) ?? [];
}

/**
 * The logins to try for an address as it was written, whose usual form is `url`. A lone user name is a token on some
 * hosts, and on others names the account whose password a helper has.
 */
export function readLogins(address: string, url = ""): Login[] {
  const text = /^(?:git\+)?https?:\/\/([^/]+)@/i.exec(address.trim())?.[1];
  const origin = URL.parse(url)?.origin;
  // A placeholder is the package manager's to fill in.
  if (!text || !origin || /[$#]\{/.test(text)) return [];
  const [user, password] = text.split(/:(.*)/s, 2).map(percentDecode);
  if (hasControls(user + (password ?? ""))) return [];
  return password === undefined ? [{ origin, user, password: "" }, { origin, user }] : [{ origin, user, password }];
}
