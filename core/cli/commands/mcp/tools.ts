import { z } from "zod";
import { type ChangedFile, diffReleases } from "../../../commands/compare/mod.ts";
import { scanDependencies } from "../../../commands/project/mod.ts";
import {
  changeFinder,
  fetchSource,
  fetchSources,
  type LineMatch,
  listSource,
  readSource,
  searchSource,
} from "../../../commands/source/mod.ts";
import type { Session } from "../../../context/mod.ts";
import { formatSpec } from "../../../model/mod.ts";
import { count, printable, StudyError } from "../../../util/mod.ts";
import { MAX_LINE_LENGTH, paginate, releaseHeading, type ToolReply, truncateText } from "./reply.ts";

export interface McpTool<Input = { readonly project?: string }> {
  readonly name: string;
  readonly description: string;
  readonly inputSchema: z.ZodType<Input>;
  /** Set for a tool that uses no network and adds nothing to the study folder. */
  readonly isOffline?: boolean;
  run(session: Session, input: Input): Promise<ToolReply>;
}

/** A minified file is one long line, which would fill the whole reply of a search. */
const MAX_EXCERPT_LENGTH = 300;
/** The patch is kept in memory, and is computed again for each page. */
const MAX_PATCH_BYTES = 16 * 1024 * 1024;
const NOT_TEXT = { binary: "is binary", huge: "is too large to read here", special: "is not a regular file" };

const text = (description: string): z.ZodString => z.string().max(1000).describe(description);
const toggle = (description: string): z.ZodDefault<z.ZodBoolean> => z.boolean().default(false).describe(description);
const limit = (byDefault: number, what: string): z.ZodDefault<z.ZodNumber> =>
  z.number().int().min(1).max(5000).default(byDefault).describe(`The maximum number of ${what} to return.`);
const texts = (description: string): z.ZodDefault<z.ZodArray<z.ZodString>> =>
  z.array(z.string().max(1000)).max(100).default([]).describe(description);

const offset = z.number().int().min(0).default(0).describe("How many items to skip; a `[cut:` line gives it.");
const project = text("The project's folder, if it is not the one that the server was started for.").optional();
const release = {
  package: text(
    "A dependency's name, for the version that the project locks; or [<ecosystem>:]<name>[@<version>] for any release.",
  ),
  project,
};
const fileFilter = {
  path: text("Only this folder or file, relative to the package's folder.").optional(),
  glob: text("Only files that match this glob, such as `*.{js,ts}` or `src/**/*.py`.").optional(),
};

/** Infers the type of `run`'s input from the schema. */
function defineTool<Input extends { project?: string }>(tool: McpTool<Input>): McpTool {
  return tool;
}

const listDependencies = defineTool({
  name: "list_dependencies",
  description:
    "List the project's dependencies at their locked versions, as specs that the other tools take. It fetches nothing.",
  inputSchema: z.strictObject({
    filters: texts("Names, globs, or categories: runtime, dev, build, peer, optional."),
    transitive: toggle("Include indirect dependencies."),
    offset,
    limit: limit(500, "dependencies"),
    project,
  }),
  isOffline: true,
  async run(session, input) {
    const { project, dependencies } = await scanDependencies(session, input.filters, input);
    const lines = dependencies.map((row) => {
      const notes = [...row.categories, ...row.direct ? [] : ["indirect"]];
      if (row.version === null) notes.push(`not locked: ${row.constraint ?? "any version"}`);
      return truncateText(printable(`${formatSpec(row)} (${notes.join(", ")})`), MAX_LINE_LENGTH);
    });
    const heading = [`${count(lines.length, "dependency", "dependencies")} in ${project}`];
    return { heading, ...paginate(lines, input, "dependencies") };
  },
});

const packagePath = defineTool({
  name: "package_path",
  description: "Get the folder with a package's source at the exact version, fetching that commit if it is missing.",
  inputSchema: z.strictObject(release),
  async run(session, input) {
    const sources = await fetchSources(session, input.package);
    const body = sources.flatMap(({ path, worktree, repository, evidence }) => [
      `path: ${path}`,
      `worktree: ${worktree}`,
      `repository: ${repository ?? "none"}`,
      `evidence: ${evidence?.reason ?? "none"}`,
    ]);
    return {
      ...releaseHeading(sources),
      body,
      next: (shown) => shown < body.length ? "there are more releases; name one with `@<version>`" : undefined,
    };
  },
});

const listFiles = defineTool({
  name: "list_files",
  description: "List the files of a package's source.",
  inputSchema: z.strictObject({ ...release, ...fileFilter, offset, limit: limit(500, "files") }),
  async run(session, input) {
    const source = await fetchSource(session, input.package);
    const files = await listSource(source, input, session.signal);
    const findChange = changeFinder(source);
    const lines = files.map(({ path, isLink }) => marked(marked(path, isLink ? "link" : undefined), findChange(path)));
    return {
      ...releaseHeading([source], `${count(files.length, "file")}, from ${source.path}`),
      ...paginate(lines, input, "files"),
    };
  },
});

const searchFiles = defineTool({
  name: "search_source",
  description: "Find the lines of a package's source that match a pattern, as path:line: text.",
  inputSchema: z.strictObject({
    ...release,
    pattern: text("A JavaScript regular expression, matched against each line.").min(1),
    literal: toggle("Treat the pattern as plain text."),
    ignoreCase: toggle("Ignore case."),
    ...fileFilter,
    limit: limit(100, "lines"),
    cursor: z.string().regex(/^\d{1,9}:[1-9]\d{0,8}$/).optional().describe("Where to resume; a `[cut:` line gives it."),
  }),
  async run(session, input) {
    const source = await fetchSource(session, input.package);
    const [file, line] = (input.cursor ?? "0:1").split(":").map(Number);
    const query = { ...input, from: { file, line } };
    const { matches, files, unread, next } = await searchSource(source, query, session.signal);
    const found = matches.length ? "lines that match" : `no match${next ? " so far" : ""}`;
    const { heading, warnings } = releaseHeading([source], `${found} in ${count(files, "file")}, from ${source.path}`);
    if (unread.length) warnings.push(`not searched, because they are too large or unreadable: ${unread.join(", ")}`);
    const findChange = changeFinder(source);
    return {
      heading,
      warnings,
      body: matches.map((match) => describeMatch({ ...match, path: marked(match.path, findChange(match.path)) })),
      next(shown) {
        const rest = matches.at(shown) ?? next;
        return rest && `the search is not finished; call again with cursor="${rest.file}:${rest.line}"`;
      },
    };
  },
});

const readFile = defineTool({
  name: "read_source",
  description: "Read a file of a package's source, with line numbers.",
  inputSchema: z.strictObject({
    ...release,
    path: text("The file, relative to the package's folder. In a monorepo, `..` reaches the rest of the repository."),
    line: z.number().int().min(1).default(1).describe("The first line to return."),
    limit: limit(500, "lines"),
    column: z.number().int().min(1).optional().describe("Return only one very long line, starting at this column."),
  }),
  async run(session, input) {
    const { path, line, column } = input;
    const source = await fetchSource(session, input.package);
    const change = changeFinder(source)(path);
    if (change === "deleted") {
      throw new StudyError(`\`${path}\` is part of the release, but was deleted from ${source.worktree}`, {
        hint: "ask the user to restore it",
      });
    }
    const content = await readSource(source, path);
    const name = marked(path, change && `${change} on this machine: this is not the release's file`);
    if (content.kind !== "text") {
      return releaseHeading([source], `${name} ${NOT_TEXT[content.kind]} (${count(content.bytes, "byte")})`);
    }
    const { lines } = content;
    const size = count(lines.length, "line");
    if (line > Math.max(1, lines.length)) {
      throw new StudyError(`\`${path}\` has only ${size}`, { hint: "ask for an earlier line" });
    }
    const chosen = lines.slice(line - 1, line - 1 + (column ? 1 : input.limit));
    return {
      ...releaseHeading([source], `${name}, ${size}`),
      body: chosen.map((text, index) => describeLine(text, line + index, column)),
      next: (shown) =>
        !column && line + shown <= lines.length
          ? `lines ${line} to ${line + shown - 1} of ${lines.length}; call again with line=${line + shown}`
          : undefined,
    };
  },
});

const showDiff = defineTool({
  name: "diff_releases",
  description: "Show the source diff between two releases of a package: by default, from the locked one to the newest.",
  inputSchema: z.strictObject({
    ...release,
    from: text("The version to start from.").optional(),
    to: text("The version to end at.").optional(),
    paths: texts("Only these paths or globs, relative to the package's folder."),
    stat: toggle("List the changed files instead of the patch. Start with this for a large change."),
    offset,
    limit: limit(1000, "lines"),
  }),
  async run(session, input) {
    const maxPatchBytes = input.stat ? 0 : MAX_PATCH_BYTES;
    const diff = await diffReleases(session, input.package, { ...input, maxPatchBytes });
    const { ecosystem, name, files, additions, deletions, patch, truncated } = diff;
    const releases = [diff.from, diff.to].map((side) => ({ ecosystem, name, ...side }));
    const { heading: [from, to], warnings } = releaseHeading(releases);
    const lines = patch === null ? files.map(describeChange) : patch.split("\n").slice(0, -1);
    const { body, next } = paginate(lines, input, patch === null ? "files" : "patch lines");
    return {
      heading: [`from ${from}`, `to ${to}`, `${count(files.length, "file")} changed, +${additions} -${deletions}`],
      warnings: [...warnings, ...diff.warnings],
      body: body.map((line) => truncateText(line, MAX_LINE_LENGTH)),
      next(shown) {
        const rest = next(shown) ?? (truncated ? "the rest of the patch is too long to page through" : undefined);
        return rest && `${rest}; \`paths\` narrows it${patch === null ? "" : ", and stat=true lists the files"}`;
      },
    };
  },
});

export const TOOLS: readonly McpTool[] = [listDependencies, packagePath, listFiles, searchFiles, readFile, showDiff];

function marked(path: string, mark: string | undefined): string {
  return mark ? `${path} (${mark})` : path;
}

function describeLine(text: string, line: number, column = 1): string {
  const end = column - 1 + MAX_LINE_LENGTH;
  const rest = end < text.length ? ` [cut: call again with line=${line} column=${end + 1}]` : "";
  return `${line}\t${text.slice(column - 1, end)}${rest}`;
}

/** `path:line: text`. A long line is cut down to the part around the match. */
function describeMatch({ path, line, column, text }: LineMatch): string {
  if (text.length <= MAX_EXCERPT_LENGTH) return `${path}:${line}: ${text}`;
  const start = Math.max(0, column - MAX_EXCERPT_LENGTH / 3);
  return `${path}:${line}: ${text.slice(start, start + MAX_EXCERPT_LENGTH)} [cut: the match is at column ${column}]`;
}

function describeChange({ status, path, oldPath, additions, deletions }: ChangedFile): string {
  const size = additions === null ? "binary" : `+${additions} -${deletions}`;
  return `${status} ${oldPath ? `${oldPath} -> ` : ""}${path} (${size})`;
}
