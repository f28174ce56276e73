import type { Data, Project } from "../../plugin.ts";
import { type Lock, type LockContent, makeLock } from "./locks/entry.ts";
import { readPdmLock } from "./locks/pdm.ts";
import { readPipfileLock } from "./locks/pipfile.ts";
import { readPoetryLock } from "./locks/poetry.ts";
import { readPylock } from "./locks/pylock.ts";
import { readUvLock } from "./locks/uv.ts";

/** A lockfile that is there, readable or not. */
interface LockFile {
  readonly file: string;
  readonly command: string;
  readonly read: (data: Data) => LockContent;
}

const BY_TOOL: ReadonlyMap<string, LockFile> = new Map([
  ["uv", { file: "uv.lock", command: "uv lock", read: readUvLock }],
  ["poetry", { file: "poetry.lock", command: "poetry lock", read: readPoetryLock }],
  ["pdm", { file: "pdm.lock", command: "pdm lock", read: readPdmLock }],
]);

export const PIPFILE_LOCK: LockFile = { file: "Pipfile.lock", command: "pipenv lock", read: readPipfileLock };

/** The tools' locks, that of the tool which the pyproject.toml is written for first. */
function toolLocks(pyproject: Data | undefined): LockFile[] {
  const weight = (tool: string): number => {
    const table = pyproject?.at("tool", tool);
    return Number(table?.exists ?? false) + Number(table?.at("dependencies").exists ?? false);
  };
  return [...BY_TOOL].sort(([a], [b]) => weight(b) - weight(a)).map(([, lock]) => lock);
}

/** The command that would give a project with these manifests its first lock. */
export function lockingCommand(pyproject: Data | undefined, manifests: readonly string[]): string {
  const isModern = pyproject?.at("project").exists || pyproject?.at("tool", "poetry").exists;
  const legacy = manifests.find((name) => name.startsWith("setup."));
  return isModern || !legacy ? toolLocks(pyproject)[0].command : `pip-compile ${legacy}`;
}

/** The locks in force for a pyproject.toml. A pylock.toml beside a tool's own lock is an export of it, not a rival. */
export function chooseLocks(project: Project, names: ReadonlySet<string>, pyproject: Data | undefined): LockFile[] {
  const [chosen, ...rivals] = toolLocks(pyproject).filter(({ file }) => names.has(file));
  for (const { file } of rivals) {
    const message = `is a rival of ${chosen.file}, which was read instead`;
    project.report({ code: "rival-locks", file, message, fix: `delete the one that is not in use: git rm ${file}` });
  }
  if (chosen) return [chosen];
  const writer = pyproject?.at("tool", "pdm").exists ? "pdm lock --lockfile" : "pip lock -o";
  return [...names].filter((name) => /^pylock(\.[\w-]+)?\.toml$/.test(name))
    .sort((a, b) => a.length - b.length)
    .map((file) => ({ file, command: `${writer} ${file}${writer.startsWith("pip") ? " ." : ""}`, read: readPylock }));
}

async function readLock(project: Project, { file, command, read }: LockFile): Promise<Lock | undefined> {
  const data = await (file === PIPFILE_LOCK.file ? project.json(file) : project.toml(file));
  if (!data) return undefined;
  const content = read(data);
  if (content.newerFormat) {
    const message = `has format ${content.newerFormat}, which is newer than any known, so it may be misread`;
    project.report({ code: "newer-format", file, message, fix: "update study-deps" });
  }
  const entries = content.entries.filter(({ name }) => name);
  if (entries.length < content.entries.length) {
    project.report({ code: "unresolved", file, message: "holds a package that has no name", fix: command });
  }
  return makeLock(file, command, { ...content, entries });
}

/** Those of the locks that can be read. */
export async function readLocks(project: Project, files: readonly LockFile[]): Promise<Lock[]> {
  return (await Promise.all(files.map((file) => readLock(project, file)))).filter((lock) => lock !== undefined);
}
