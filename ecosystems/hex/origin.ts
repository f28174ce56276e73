import type { Host, Link, Origin, Release } from "../../plugin.ts";
import { lookUp, parseErlangTerms, termItems, termText } from "./terms.ts";

/** The fields of a tarball's `metadata.config` that are used. */
export interface Metadata {
  readonly name?: string;
  readonly version?: string;
  readonly app?: string;
  readonly links: readonly Link[];
  /** The published files and folders. */
  readonly files: readonly string[];
}

export function parseMetadata(text: string): Metadata {
  const terms = parseErlangTerms(text);
  const [name, version, app] = ["name", "version", "app"].map((key) => termText(lookUp(terms, key)));
  const links = termItems(lookUp(terms, "links")).map(termItems).map(([label, url]) => ({
    label: termText(label) ?? "",
    url: termText(url),
  }));
  const files = termItems(lookUp(terms, "files")).flatMap((file) => termText(file) ?? []);
  return { name, version, app, links, files };
}

/** A mix.exs often names only the application, so an application name that differs is returned as `movedTo`. */
export function originFromMetadata(
  { links, app }: Pick<Metadata, "links" | "app">,
  { name, version }: Release,
  host: Host,
): Origin {
  const repository = host.repositoryAmong(links);
  return {
    ...repository && { repository: repository.url },
    ...repository?.directory && { directory: repository.directory },
    ...app && app !== name && { movedTo: { name: app, version } },
  };
}
