import type { Host, Link, Origin, Release } from "../../plugin.ts";
import { lookUp, parseErlangTerms, termItems, termText } from "./terms.ts";

/** The fields of a tarball's `metadata.config` that are used. */
export interface Metadata {
  readonly name?: string;
  readonly version?: string;
  readonly app?: string;
  readonly links: readonly Link[];
}

export function parseMetadata(text: string): Metadata {
  const terms = parseErlangTerms(text);
  const [name, version, app] = ["name", "version", "app"].map((key) => termText(lookUp(terms, key)));
  const links = termItems(lookUp(terms, "links")).map(termItems).map(([label, url]) => ({
    label: termText(label) ?? "",
    url: termText(url),
  }));
  return { name, version, app, links };
}

/** A mix.exs often names only the application, so an application name that differs is returned as `movedTo`. */
export function originFromMetadata({ links, app }: Metadata, { name, version }: Release, host: Host): Origin {
  const repository = host.repositoryAmong(links);
  return {
    ...repository && { repository: repository.url },
    ...repository?.directory && { directory: repository.directory },
    ...app && app !== name && { movedTo: { name: app, version } },
  };
}
