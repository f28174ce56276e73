import type { Data, Host } from "../../../plugin.ts";
import { PYPI } from "../sources.ts";

/** A package index, as a settings file or a variable names it. */
export interface Index {
  /** An address, perhaps with credentials, or a path. */
  readonly url: string;
  readonly name?: string;
  /** Whether it is one page or folder of files for all packages, as for `--find-links`. */
  readonly isFlat?: boolean;
  /** The folder that a relative path starts from, if not the project's. */
  readonly from?: string;
  /** Whether it comes from the project's files, which are untrusted input. */
  readonly inProject?: boolean;
  readonly username?: string;
  readonly password?: string;
}

/** Indexes whose files a tool treats as one list. */
export interface Group<T = Index> {
  readonly indexes: readonly T[];
  /** What they must have for later groups to be left out: the name, or a version that fits. By default, nothing. */
  readonly endsAt?: "name" | "version";
}

/** The options of a requirements file, with those of the files that it includes. */
export interface FileOptions {
  readonly index?: Index;
  readonly extras: readonly Index[];
  readonly links: readonly Index[];
  readonly noIndex: boolean;
}

/** A package manager's settings, and its rule for several indexes. */
export interface Tool {
  /** Every index in its settings, the first having precedence. */
  readonly indexes: readonly Index[];
  /** What the user's own settings put in PyPI's place. */
  readonly mirror?: Index;
  /** Whether the project has its lockfile. */
  readonly hasLock?: boolean;
  /** Whether the project shows a weaker sign of it, such as a table in pyproject.toml. */
  readonly isMentioned?: boolean;
  /** The indexes that it searches for a package, in order. `files` are the requirements files that apply. */
  groups(name: string, files: readonly FileOptions[]): Group[];
  /** Whether it goes on to other indexes after this one failed. There is no `status` if no reply came. */
  goesOn(status: number | undefined, index: Index): boolean;
}

export const PYPI_INDEX: Index = { url: PYPI.registry };

/** The addresses in a list that is separated by white space. */
export function indexesInList(text: string | undefined, more?: Partial<Index>): Index[] {
  return (text ?? "").split(/\s+/).filter(Boolean).map((url) => ({ url, ...more }));
}

/** Reads a list of `{ name, url }` tables in a project's file. PyPI needs no address. */
export function indexesInTables(list: Data | undefined): (Index & { table: Data })[] {
  return (list?.items() ?? []).flatMap((table) => {
    const name = table.at("name").text();
    const url = table.at("url").text() ?? (name?.toLowerCase() === "pypi" ? PYPI.registry : undefined);
    return url ? [{ name, url, table, inProject: true }] : [];
  });
}

/** Reads a TOML file of settings. A broken one is an error, since it may name the index of a private package. */
export async function readSettingsFile(path: string, host: Host): Promise<Data | undefined> {
  const bytes = await host.disk.bytes(path);
  return bytes && await host.parse.toml(host.parse.decode(bytes)).catch(({ line }) => {
    throw host.error(`${host.nativePath(path)}${line ? `:${line}` : ""} is not valid TOML`, "correct that file");
  });
}

export function isTrue(text: string | undefined): boolean {
  return /^(1|y|yes|t|true|on)$/i.test(text ?? "");
}

/** The folders for settings that apply to all users: `%ProgramData%` on Windows, else XDG's. */
export function systemFolders(host: Host): string[] {
  if (host.os === "windows") return [host.envPath("ProgramData") ?? "/C:/ProgramData"];
  return (host.env("XDG_CONFIG_DIRS") ?? "/etc/xdg").split(":").filter(Boolean).map((folder) => host.path(folder));
}

/** The same, for the tools that follow macOS's own convention there. */
export function platformFolders(host: Host): string[] {
  return host.os === "darwin" ? ["/Library/Application Support"] : systemFolders(host);
}
