import type { Host, Link, Origin } from "../../plugin.ts";

/** The links in a METADATA or PKG-INFO file; `undefined` if the text is not one. */
export function linksInMetadata(text: string): Link[] | undefined {
  const headers = text.split("\n\n", 1)[0].split("\n").flatMap((line) => {
    const name = /^[\w-]+(?=:)/.exec(line)?.[0];
    return name ? [{ name: name.toLowerCase(), value: line.slice(name.length + 1).trim() }] : [];
  });
  if (!headers.some(({ name }) => name === "name")) return undefined;
  return headers.flatMap(({ name, value }): Link[] => {
    const comma = value.indexOf(",");
    if (name === "project-url" && comma > 0) {
      return [{ label: value.slice(0, comma), url: value.slice(comma + 1).trim() }];
    }
    if (name === "home-page") return [{ label: "homepage", url: value }];
    return name === "download-url" ? [{ label: "download", url: value }] : [];
  });
}

export function originOf(links: readonly Link[], host: Host): Origin {
  const repository = host.repositoryAmong(links);
  if (!repository) return {};
  return { repository: repository.url, ...repository.directory && { directory: repository.directory } };
}
