import type { Checksum, Data, Host, Origin } from "@studydeps/cli/plugin";
import { plainVersion } from "./names.ts";

/** One version of a package. The lockfile, `installed.json` and registries all use the same fields. */
export interface Metadata {
  readonly name: string;
  readonly version: string;
  readonly git?: { readonly url: string; readonly commit?: string };
  readonly dist?: { readonly type?: string; readonly url: string; readonly checksum?: Checksum };
  /** Ranges by package name. */
  readonly requires: ReadonlyMap<string, string>;
  /** The names that it replaces or provides. */
  readonly provides: readonly string[];
  /** Where Composer reports installs. It identifies the registry that the package came from. */
  readonly notificationUrl?: string;
  readonly homepage?: string;
  readonly browse?: string;
  readonly published?: string;
  /** Set if it is abandoned: the package to use instead, or `""`. */
  readonly successor?: string;
}

/** Reads one version's metadata. `field` gives the value of a top-level key. */
export function readMetadata(field: (key: string) => Data | undefined): Metadata | undefined {
  const [name, version] = [field("name")?.text(), field("version")?.text()];
  if (!name || !version) return undefined;
  const [source, dist, abandoned] = [field("source"), field("dist"), field("abandoned")];
  const gitUrl = source?.at("type").text() === "git" ? source.at("url").text() : undefined;
  const [distUrl, sha1] = [dist?.at("url").text(), dist?.at("shasum").text()?.toLowerCase()];
  const reference = source?.at("reference").text();
  return {
    name: name.toLowerCase(),
    version: plainVersion(version),
    git: gitUrl ? { url: gitUrl, commit: isCommit(reference) ? reference : undefined } : undefined,
    dist: distUrl
      ? { type: dist?.at("type").text(), url: distUrl, checksum: sha1 ? { algorithm: "sha1", value: sha1 } : undefined }
      : undefined,
    requires: linksIn(field("require")),
    provides: [...linksIn(field("replace")).keys(), ...linksIn(field("provide")).keys()],
    notificationUrl: field("notification-url")?.text(),
    homepage: field("homepage")?.text(),
    browse: field("support")?.at("source").text(),
    published: field("time")?.text(),
    successor: abandoned?.boolean() ? "" : abandoned?.string(),
  };
}

/** The packages in a list; entries without a name and version are left out. */
export function readPackages(entries: readonly Data[]): Metadata[] {
  return entries.flatMap((entry) => readMetadata((key) => entry.at(key)) ?? []);
}

/** The lockfile's entries, for production and for development. */
export function lockEntries(lock: Data | undefined): Data[] {
  return ["packages", "packages-dev"].flatMap((key) => lock?.at(key).items() ?? []);
}

/** The ranges in a table such as `require`, by lower-case name. */
export function linksIn(table: Data | undefined): Map<string, string> {
  return new Map(table?.entries().map(([name, range]) => [name.toLowerCase(), range.text() ?? "*"]));
}

function isCommit(reference: string | undefined): boolean {
  return /^[0-9a-f]{7,64}$/i.test(reference ?? "");
}

/** The repository and commit in the metadata. `where` names the file or service that it came from. */
export function toOrigin({ git, browse, homepage }: Metadata, where: string, host: Host): Origin {
  if (git) return { repository: git.url, commits: git.commit ? [{ id: git.commit, source: where }] : [] };
  const links = [{ label: "source", url: browse }, { label: "homepage", url: homepage }];
  return { repository: host.repositoryAmong(links)?.url };
}
