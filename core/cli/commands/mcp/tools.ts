import { z } from "zod";
import type { Session } from "../../../context/session.ts";
import { diffTool, listDependencies, listFiles, packagePath, readFile, searchFiles } from "./handlers.ts";
import type { Answer } from "./reply.ts";

/** A tool, with its input's type forgotten so that all fit in one list. */
export interface Tool {
  readonly name: string;
  readonly description: string;
  readonly inputSchema: z.ZodType<{ readonly project?: string }>;
  /** Whether it may use the network and add to the study folder. */
  readonly fetches: boolean;
  /** The input has passed `inputSchema`. */
  run(session: Session, input: unknown): Promise<Answer>;
}

const text = (description: string): z.ZodString => z.string().max(1000).describe(description);
const toggle = (description: string): z.ZodDefault<z.ZodBoolean> => z.boolean().default(false).describe(description);
const limit = (usual: number, what: string): z.ZodDefault<z.ZodNumber> =>
  z.number().int().min(1).max(5000).default(usual).describe(`The most ${what} to give.`);
const texts = (description: string): z.ZodDefault<z.ZodArray<z.ZodString>> =>
  z.array(z.string().max(1000)).max(100).default([]).describe(description);

const offset = z.number().int().min(0).default(0).describe("How many to skip, as a cut answer says.");
const project = text("The project's folder, if it is not the one that the server was started for.").optional();
const release = {
  package: text(
    "A dependency's name, for the version that the project locks; or [<ecosystem>:]<name>[@<version>] for any release.",
  ),
  project,
};
const fileChoice = {
  path: text("Keep to this folder or file, from the package's folder.").optional(),
  glob: text("Keep to files that fit, such as `*.{js,ts}` or `src/**/*.py`.").optional(),
};

function tool<Input extends { project?: string }>(
  name: string,
  description: string,
  inputSchema: z.ZodType<Input>,
  run: (session: Session, input: Input) => Promise<Answer>,
  { fetches = true } = {},
): Tool {
  return { name, description, inputSchema, fetches, run: (session, input) => run(session, input as Input) };
}

export const TOOLS: readonly Tool[] = [
  tool(
    "list_dependencies",
    "List the project's dependencies at their locked versions, as specs that the other tools take. It fetches nothing.",
    z.strictObject({
      filters: texts("Names, globs, or categories: runtime, dev, build, peer, optional."),
      transitive: toggle("Include indirect dependencies."),
      offset,
      limit: limit(500, "dependencies"),
      project,
    }),
    listDependencies,
    { fetches: false },
  ),
  tool(
    "package_path",
    "Get the folder that holds a package's source at the exact version, fetching that one commit if need be.",
    z.strictObject(release),
    packagePath,
  ),
  tool(
    "list_files",
    "List the files of a package's source.",
    z.strictObject({ ...release, ...fileChoice, offset, limit: limit(500, "files") }),
    listFiles,
  ),
  tool(
    "search_source",
    "Find the lines of a package's source that match a pattern, as path:line: text.",
    z.strictObject({
      ...release,
      pattern: text("A JavaScript regular expression, tried on each line.").min(1),
      literal: toggle("Take the pattern as plain text."),
      ignoreCase: toggle("Match in any letter case."),
      ...fileChoice,
      limit: limit(100, "lines"),
      cursor: z.string().regex(/^\d{1,9}:[1-9]\d{0,8}$/).optional().describe("Where to go on, as a cut answer says."),
    }),
    searchFiles,
  ),
  tool(
    "read_source",
    "Read a file of a package's source, with line numbers.",
    z.strictObject({
      ...release,
      path: text("The file, from the package's folder. In a monorepo, `..` reaches the rest of the repository."),
      line: z.number().int().min(1).default(1).describe("The first line to give."),
      limit: limit(500, "lines"),
      column: z.number().int().min(1).optional().describe("For a very long line: give only it, from this column."),
    }),
    readFile,
  ),
  tool(
    "diff_releases",
    "Show the source diff between two releases of a package: by default, from the locked one to the newest.",
    z.strictObject({
      ...release,
      from: text("The version to start from.").optional(),
      to: text("The version to end at.").optional(),
      paths: texts("Keep to these paths or globs, from the package's folder."),
      stat: toggle("List the changed files in place of the patch. Start with this for a large change."),
      offset,
      limit: limit(1000, "lines"),
    }),
    diffTool,
  ),
];
