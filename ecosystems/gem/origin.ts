import type { Host, Origin } from "../../plugin.ts";

const LABELS = [
  ["source_code_uri", "source"],
  ["github_repo", "repository"],
  ["homepage_uri", "homepage"],
  ["homepage", "homepage"],
  ["bug_tracker_uri", "issues"],
  ["changelog_uri", "changelog"],
] as const;

/** The source that a gem's links lead to. `field` looks one up by RubyGems' name for it. */
export function originOf(field: (key: string) => string | undefined, version: string, host: Host): Origin {
  const repository = host.repositoryAmong(LABELS.map(([key, label]) => ({ label, url: field(key) })));
  if (!repository) return {};
  const ref = field("source_code_uri")?.match(/\/tree\/([^#?]+)/)?.[1].split("/") ?? [];
  // A tag may hold slashes, so only the version shows where it ends and the folder begins.
  const tagEnd = ref.findIndex((part) => part.endsWith(version)) + 1;
  const directory = tagEnd ? ref.slice(tagEnd).filter(Boolean).join("/") : repository.directory;
  return {
    repository: repository.url,
    ...directory && { directory },
    ...tagEnd && { tag: ref.slice(0, tagEnd).join("/") },
  };
}
