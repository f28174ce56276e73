import { diffReleases } from "../../../commands/compare/diff.ts";
import type { ChangedFile } from "../../../commands/compare/types.ts";
import { scanDependencies } from "../../../commands/project/scan.ts";
import { type FileFilter, listSource } from "../../../commands/source/list.ts";
import { fetchSource, fetchSources, readSource } from "../../../commands/source/package_source.ts";
import { type LineMatch, type SearchQuery, searchSource } from "../../../commands/source/search.ts";
import type { Session } from "../../../context/session.ts";
import { formatSpec } from "../../../model/spec.ts";
import { StudyError } from "../../../util/errors.ts";
import { count, printable } from "../../../util/text.ts";
import { about, type Answer, LINE_CHARACTERS, page, shortened } from "./reply.ts";

export async function listDependencies(
  session: Session,
  input: { filters: string[]; transitive: boolean; offset: number; limit: number },
): Promise<Answer> {
  const { project, dependencies } = await scanDependencies(session, input.filters, input);
  const lines = dependencies.map((row) => {
    const notes = [...row.categories, ...row.direct ? [] : ["indirect"]];
    if (row.version === null) notes.push(`not locked: ${row.constraint ?? "any version"}`);
    return shortened(printable(`${formatSpec(row)} (${notes.join(", ")})`), LINE_CHARACTERS);
  });
  return {
    heading: [`${count(lines.length, "dependency", "dependencies")} in ${project}`],
    ...page(lines, input, "dependencies"),
  };
}

export async function packagePath(session: Session, input: { package: string }): Promise<Answer> {
  const sources = await fetchSources(session, input.package);
  const body = sources.flatMap(({ path, worktree, repository, evidence }) => [
    `path: ${path}`,
    `worktree: ${worktree}`,
    `repository: ${repository ?? "none"}`,
    `evidence: ${evidence?.reason}`,
  ]);
  return {
    ...about(...sources),
    body,
    next: (shown) => shown < body.length ? "there are more releases; name one with `@<version>`" : undefined,
  };
}

const EXCERPT_CHARACTERS = 300;
const UNSHOWN = { binary: "is binary", huge: "is too large to read here", special: "is no plain file" };

export async function listFiles(
  session: Session,
  input: FileFilter & { package: string; offset: number; limit: number },
): Promise<Answer> {
  const source = await fetchSource(session, input.package);
  const files = await listSource(source, input, session.signal);
  const { heading, warnings } = about(source);
  return {
    heading: [...heading, `${count(files.length, "file")}, from ${source.path}`],
    warnings,
    ...page(files.map(({ path, isLink }) => isLink ? `${path} (link)` : path), input, "files"),
  };
}

export async function searchFiles(
  session: Session,
  input: Omit<SearchQuery, "from"> & { package: string; cursor?: string },
): Promise<Answer> {
  const source = await fetchSource(session, input.package);
  const [file, line] = (input.cursor ?? "0:1").split(":").map(Number);
  const { matches, files, unread, next } = await searchSource(
    source,
    { ...input, from: { file, line } },
    session.signal,
  );
  const { heading, warnings } = about(source);
  const found = matches.length ? "lines that match" : `no match${next ? " so far" : ""}`;
  return {
    heading: [...heading, `${found} in ${count(files, "file")}, from ${source.path}`],
    warnings: [
      ...warnings,
      ...unread.length ? [`not searched, being too large or unreadable: ${unread.join(", ")}`] : [],
    ],
    body: matches.map(describeMatch),
    next(shown) {
      const rest = matches.at(shown) ?? next;
      return rest && `the search is not finished; call again with cursor="${rest.file}:${rest.line}"`;
    },
  };
}

export async function readFile(
  session: Session,
  input: { package: string; path: string; line: number; column?: number; limit: number },
): Promise<Answer> {
  const { path, line, column } = input;
  const source = await fetchSource(session, input.package);
  const content = await readSource(source, path);
  const { heading, warnings } = about(source);
  if (content.kind !== "text") {
    return { heading: [...heading, `${path} ${UNSHOWN[content.kind]} (${count(content.bytes, "byte")})`], warnings };
  }
  const { lines } = content;
  const size = count(lines.length, "line");
  if (line > Math.max(1, lines.length)) {
    throw new StudyError(`\`${path}\` has only ${size}`, { hint: "ask for an earlier line" });
  }
  const chosen = lines.slice(line - 1, line - 1 + (column ? 1 : input.limit));
  return {
    heading: [...heading, `${path}, ${size}`],
    warnings,
    body: chosen.map((text, index) => describeLine(text, line + index, column)),
    next: (shown) =>
      !column && line + shown <= lines.length
        ? `lines ${line} to ${line + shown - 1} of ${lines.length}; call again with line=${line + shown}`
        : undefined,
  };
}

function describeLine(text: string, line: number, column = 1): string {
  const end = column - 1 + LINE_CHARACTERS;
  const rest = end < text.length ? ` [cut: call again with line=${line} column=${end + 1}]` : "";
  return `${line}\t${text.slice(column - 1, end)}${rest}`;
}

/** Of a long line, the part round the match. */
function describeMatch({ path, line, column, text }: LineMatch): string {
  if (text.length <= EXCERPT_CHARACTERS) return `${path}:${line}: ${text}`;
  const start = Math.max(0, column - EXCERPT_CHARACTERS / 3);
  return `${path}:${line}: ${text.slice(start, start + EXCERPT_CHARACTERS)} [cut: the match is at column ${column}]`;
}

const PATCH_BYTES = 16 * 1024 * 1024;

export async function diffTool(
  session: Session,
  input: { package: string; from?: string; to?: string; paths: string[]; stat: boolean; offset: number; limit: number },
): Promise<Answer> {
  const diff = await diffReleases(session, input.package, { ...input, maxPatchBytes: input.stat ? 0 : PATCH_BYTES });
  const { ecosystem, name, files, additions, deletions, patch, truncated } = diff;
  const { heading: [from, to], warnings } = about({ ecosystem, name, ...diff.from }, { ecosystem, name, ...diff.to });
  const lines = patch === null ? files.map(describeChange) : patch.split("\n").slice(0, -1);
  const { body, next } = page(lines, input, patch === null ? "files" : "patch lines");
  return {
    heading: [`from ${from}`, `to ${to}`, `${count(files.length, "file")} changed, +${additions} -${deletions}`],
    warnings: [...warnings, ...diff.warnings],
    body: body.map((line) => shortened(line, LINE_CHARACTERS)),
    next(shown) {
      const rest = next(shown) ?? (truncated ? "the rest of the patch is too long to page through" : undefined);
      return rest && `${rest}; \`paths\` narrows it${patch === null ? "" : ", and stat=true lists the files"}`;
    },
  };
}

function describeChange({ status, path, oldPath, additions, deletions }: ChangedFile): string {
  const size = additions === null ? "binary" : `+${additions} -${deletions}`;
  return `${status} ${oldPath ? `${oldPath} -> ` : ""}${path} (${size})`;
}
