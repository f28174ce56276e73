import type { Host, Origin } from "../../plugin.ts";

/** RubyGems' keys for links, each with a label that `repositoryAmong` knows. */
const LABELS = [
  ["source_code_uri", "source"],
  ["github_repo", "repository"],
  ["homepage_uri", "homepage"],
  ["homepage", "homepage"],
  ["bug_tracker_uri", "issues"],
  ["changelog_uri", "changelog"],
] as const;

/** The repository, folder and tag that a gem's links name. `field` reads a link by RubyGems' key for it. */
export function originFromLinks(field: (key: string) => string | undefined, version: string, host: Host): Origin {
  const repository = host.repositoryAmong(LABELS.map(([key, label]) => ({ label, url: field(key) })));
  if (!repository) return {};
  const ref = field("source_code_uri")?.match(/\/tree\/([^#?]+)/)?.[1].split("/") ?? [];
  // A tag may contain slashes, so only the version shows where it ends and the folder begins.
  const tagEnd = ref.findIndex((part) => part.endsWith(version)) + 1;
  const directory = tagEnd ? ref.slice(tagEnd).filter(Boolean).join("/") : repository.directory;
  const tag = ref.slice(0, tagEnd).join("/");
  return { repository: repository.url, ...directory && { directory }, ...tagEnd && { tag } };
}
