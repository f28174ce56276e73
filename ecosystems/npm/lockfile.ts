import { posix } from "node:path";
import type { Data } from "../../plugin.ts";
import type { Lock, LockContext } from "./locks/types.ts";
import { isBerryLock, type Member } from "./workspace.ts";

/** The package managers whose lockfiles are read. */
export type Manager = "npm" | "pnpm" | "yarn" | "bun" | "deno";

/** A lockfile on disk. */
export interface Lockfile {
  readonly file: string;
  readonly manager: Manager;
  /** The folder that its members' paths start from. */
  readonly folder: string;
  /** Its content, if it can be read. */
  readonly lock: Lock | undefined;
}

/** In order of preference, other things being equal. */
const NODE_LOCKS: readonly (readonly [name: string, manager: Manager])[] = [
  ["pnpm-lock.yaml", "pnpm"],
  ["bun.lock", "bun"],
  ["yarn.lock", "yarn"],
  ["npm-shrinkwrap.json", "npm"],
  ["package-lock.json", "npm"],
  ["bun.lockb", "bun"],
];

/** The package manager that a package.json asks for. */
export function declaredManager({ node }: Member): Manager | undefined {
  const engines = node?.data.at("devEngines", "packageManager");
  const text = node?.data.at("packageManager").text() ?? engines?.at("name").text() ?? engines?.at(0, "name").text();
  return NODE_LOCKS.find(([, manager]) => manager === text?.split("@")[0])?.[1];
}

/** Reads the lockfiles of Node's package managers in a folder. */
export async function readNodeLocks(folder: string, context: LockContext): Promise<Lockfile[]> {
  const { project } = context;
  const found = await Promise.all(NODE_LOCKS.map(async ([name, manager]) => {
    const file = posix.join(folder, name);
    return await project.exists(file) ? [{ file, manager, folder, lock: await readLock(file, manager, context) }] : [];
  }));
  const locks = found.flat();
  if (!locks.some(({ file }) => file.endsWith(".lockb"))) return locks;
  // Bun prefers its text lockfile to the binary one. It can also write a copy of the binary one as yarn.lock.
  const hasText = locks.some(({ file }) => file.endsWith("bun.lock")) ||
    (await project.text(posix.join(folder, "yarn.lock")))?.includes("\n# bun ./bun.lockb");
  return locks.filter(({ file }) => !(hasText && file.endsWith(".lockb")));
}

/** Reads Deno's lockfile, wherever deno.json puts it. */
export async function readDenoLockfile(root: Member, context: LockContext): Promise<Lockfile | undefined> {
  const setting = root.deno?.data.at("lock");
  const file = posix.normalize(setting?.string() ?? setting?.at("path").string() ?? "deno.lock");
  if (setting?.raw === false || !await context.project.exists(file)) return undefined;
  return { file, manager: "deno", folder: "", lock: await readLock(file, "deno", context) };
}

async function readLock(file: string, manager: Manager, context: LockContext): Promise<Lock | undefined> {
  const { project } = context;
  if (manager === "yarn") return readYarnLock(file, context);
  if (file.endsWith(".lockb")) return undefined;
  const documents = manager === "pnpm" ? await project.yaml(file) : await project.json(file);
  if (!documents) return undefined;
  const data = Array.isArray(documents) ? lastDocument(documents) : documents;
  if (!data?.isTable) {
    const message = "is empty, or is not a lockfile";
    project.report({ code: "unreadable", file, line: 1, message, fix: `${manager} install` });
    return undefined;
  }
  if (manager === "pnpm") return (await import("./locks/pnpm.ts")).readPnpmLock(data, context);
  if (manager === "bun") return (await import("./locks/bun.ts")).readBunLock(data);
  if (manager === "deno") return (await import("./locks/deno.ts")).readDenoLock(data, context);
  return (await import("./locks/npm.ts")).readNpmLock(data);
}

/** When pnpm writes two YAML documents, the first locks pnpm itself and the last locks the project. */
function lastDocument(documents: readonly Data[] | undefined): Data | undefined {
  return documents?.findLast((document) => document.isTable);
}

async function readYarnLock(file: string, context: LockContext): Promise<Lock | undefined> {
  const { project } = context;
  const [text, yarn] = await Promise.all([project.text(file), import("./locks/yarn.ts")]);
  if (text === undefined) return undefined;
  if (/^\s*\{/.test(text) && text.includes("__metadata")) {
    const message = "is in JSON, a format newer than any known, and was not read";
    project.report({ code: "newer-format", file, message, fix: "update study-deps" });
    return undefined;
  }
  if (isBerryLock(text)) {
    const data = lastDocument(await project.yaml(file));
    return data && yarn.readYarnBerry(data, context);
  }
  const records = yarn.parseYarnClassic(text);
  if (Array.isArray(records)) return yarn.readYarnClassic(records, context);
  const fix = "restore it from git, or delete it and run `yarn install`";
  project.report({ code: "unreadable", file, ...records, fix });
  return undefined;
}

/** The command that adds a dependency, or changes its range. */
export function addCommand(manager: Manager): string {
  return manager === "npm" ? "npm install" : `${manager} add`;
}
