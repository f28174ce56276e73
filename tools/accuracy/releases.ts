/** One line of `releases.tsv`. The labels are model-labelled, from the repository's history alone. */
export interface Release {
  /** `owner/name` on GitHub. */
  readonly repository: string;
  readonly spec: string;
  readonly kind: string;
  /** Abbreviated ids, any of which is right. There are none if the release never existed. */
  readonly commits: readonly string[];
  /** Any of these is right; `.` is the root. */
  readonly folders: readonly string[];
  readonly reason: string;
}

/** The kinds of release, as docs/matching.md explains them. */
export const KINDS = [
  "everyday",
  "untagged",
  "misplaced-tag",
  "odd-tag",
  "monorepo",
  "computed-version",
  "published-name",
  "moved",
  "absent",
];

export function readReleases(): Release[] {
  const [_header, ...lines] = Deno.readTextFileSync(new URL("releases.tsv", import.meta.url)).trim().split(/\r?\n/);
  const list = (cell: string) => cell === "-" ? [] : cell.split(" ");
  return lines.map((line) => {
    const [repository, spec, kind, commits, folders, reason] = line.split("\t");
    return { repository, spec, kind, commits: list(commits), folders: list(folders), reason };
  });
}

export function ecosystemOf({ spec }: Release): string {
  return spec.split(":")[0];
}
