import type { Host, Link, Origin, Release } from "../../plugin.ts";
import { erlangTerms, itemsOf, lookUp, textOf } from "./terms.ts";

/** What a tarball's `metadata.config` says. */
export interface Metadata {
  readonly name: string | undefined;
  readonly version: string | undefined;
  readonly app: string | undefined;
  readonly links: readonly Link[];
}

export function parseMetadata(text: string): Metadata {
  const terms = erlangTerms(text);
  const [name, version, app] = ["name", "version", "app"].map((key) => textOf(lookUp(terms, key)));
  const links = itemsOf(lookUp(terms, "links")).map(itemsOf).map(([label, url]) => ({
    label: textOf(label) ?? "",
    url: textOf(url),
  }));
  return { name, version, app, links };
}

/** A tree names its application, and often not the package, so an application of another name is passed on. */
export function originOf(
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
