import type { Catalog } from "./catalog.ts";
import { Ownership } from "./ownership.ts";
import type { Tag } from "./series.ts";
import { Subject } from "./subject.ts";
import type { TagQuery } from "./types.ts";
import { compareVersions, parseVersion } from "./version.ts";

/** Up to `count` of the package's tags around the version, one for each release, in version order. */
export function nearestTags(query: TagQuery, catalog: Catalog, count: number): { tag: string; version: string }[] {
  const wanted = parseVersion(query.versions[0] ?? "");
  const releases = releasesOf(query, catalog).filter(({ version }) => version.key !== wanted?.key);
  const below = releases.filter(({ version }) => !wanted || compareVersions(version, wanted) < 0).length;
  const start = Math.max(0, Math.min(below - Math.ceil(count / 2), releases.length - count));
  return releases.slice(start, start + Math.max(0, count)).map((tag) => ({ tag: tag.name, version: dotted(tag) }));
}

function releasesOf(query: TagQuery, catalog: Catalog): Tag[] {
  const ownership = new Ownership(new Subject(query), catalog.series);
  const tags = [...catalog.series].flatMap(({ tags }) => tags).filter((tag) => !ownership.doubtAbout(tag));
  // Among dotted versions, a bare number is a moving tag or a date.
  const withDots = tags.filter(({ version }) => version.numbers.length > 1);
  return (withDots.length > tags.length / 2 ? withDots : tags)
    .sort((a, b) =>
      compareVersions(a.version, b.version) ||
      ownership.tieTo(a) - ownership.tieTo(b) ||
      b.version.numbers.length - a.version.numbers.length ||
      (a.name < b.name ? -1 : 1)
    )
    .filter((tag, i, sorted) => tag.version.key !== sorted[i - 1]?.version.key);
}

/** `2_0_36` as a user would type it. */
function dotted({ spelling }: Tag): string {
  return spelling.replace(/^\d+([_-])\d+(?:\1\d+)*/, (numbers) => numbers.replace(/[_-]/g, ".")).replaceAll("_", "-");
}
