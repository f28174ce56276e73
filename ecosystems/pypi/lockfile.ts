import type { Data, Project } from "../../plugin.ts";
import { type Lock, type LockContent, makeLock } from "./locks/entry.ts";
import { readPdmLock, readPipfileLock, readPoetryLock, readPylock, readUvLock } from "./locks/formats.ts";

/** A kind of lockfile: its name, the command that updates it, and its reader. */
interface LockFormat {
  readonly file: string;
  readonly command: string;
  readonly read: (data: Data) => LockContent;
}

export const PIPFILE_LOCK: LockFormat = { file: "Pipfile.lock", command: "pipenv lock", read: readPipfileLock };

/** The tools' lockfiles. The tool with dependencies in pyproject.toml comes first, then any with a table there. */
function toolLocks(pyproject: Data | undefined): LockFormat[] {
  const weight = (tool: string): number =>
    [pyproject?.at("tool", tool), pyproject?.at("tool", tool, "dependencies")].filter((table) => table?.exists).length;
  return Object.entries({ uv: readUvLock, poetry: readPoetryLock, pdm: readPdmLock })
    .sort(([a], [b]) => weight(b) - weight(a))
    .map(([tool, read]) => ({ file: `${tool}.lock`, command: `${tool} lock`, read }));
}

/** The command that would write the first lockfile for a project with these manifests. */
export function lockingCommand(pyproject: Data | undefined, manifests: readonly string[]): string {
  const isModern = pyproject?.at("project").exists || pyproject?.at("tool", "poetry").exists;
  const legacy = manifests.find((name) => name.startsWith("setup."));
  return isModern || !legacy ? toolLocks(pyproject)[0].command : `pip-compile ${legacy}`;
}

/** The lockfiles to read for a pyproject.toml. A pylock.toml beside a tool's lockfile is only an export of it. */
export function chooseLocks(project: Project, names: ReadonlySet<string>, pyproject: Data | undefined): LockFormat[] {
  const [chosen, ...rivals] = toolLocks(pyproject).filter(({ file }) => names.has(file));
  for (const { file } of rivals) project.report({ code: "rival-locks", file, used: chosen.file, ignored: [file] });
  if (chosen) return [chosen];
  const writer = pyproject?.at("tool", "pdm").exists ? "pdm lock --lockfile" : "pip lock -o";
  return [...names].filter((name) => /^pylock(\.[\w-]+)?\.toml$/.test(name))
    .sort((a, b) => a.length - b.length)
    .map((file) => ({ file, command: `${writer} ${file}${writer.startsWith("pip") ? " ." : ""}`, read: readPylock }));
}

async function readLock(project: Project, { file, command, read }: LockFormat): Promise<Lock | undefined> {
  const data = await (file === PIPFILE_LOCK.file ? project.json(file) : project.toml(file));
  if (!data) return undefined;
  const content = read(data);
  if (content.newerFormat) project.report({ code: "newer-format", file, format: content.newerFormat });
  const entries = content.entries.filter(({ name }) => name);
  if (entries.length < content.entries.length) {
    project.report({ code: "unresolved", file, message: "contains a package that has no name", fix: command });
  }
  return makeLock(file, command, { ...content, entries });
}

/** Reads the lockfiles, and leaves out those that are unreadable. */
export async function readLocks(project: Project, files: readonly LockFormat[]): Promise<Lock[]> {
  return (await Promise.all(files.map((file) => readLock(project, file)))).filter((lock) => lock !== undefined);
}
