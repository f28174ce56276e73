import { TagIndex, type TagQuery } from "../../../../../core/pipeline/match/tags/mod.ts";

/** A query for `name@version`, with the last part of the name as its short form. */
export function query(spec: string, slug = "acme/lark", directory?: string): TagQuery {
  const at = spec.lastIndexOf("@");
  const full = spec.slice(0, at);
  const [owner, name] = slug.split("/");
  return {
    names: [...new Set([full, full.replace(/.*[/:]/, "")])],
    versions: spec.slice(at + 1).split("|"),
    repository: { owner, name },
    directory,
  };
}

/** Indexes tags separated by white space. Each is on a commit of its own, unless it is written `tag=commit`. */
export function index(tags: string): TagIndex {
  return new TagIndex(new Map(tags.split(/\s+/).map((entry) => [entry.split("=")[0], entry.split("=").at(-1)!])));
}

/** The matching tags, separated by spaces, with a `?` after each one that has a doubt. */
export function matches(tags: string, release: TagQuery): string {
  return index(tags).match(release).map(({ tag, doubt }) => doubt ? `${tag}?` : tag).join(" ");
}
