import { posix } from "node:path";
import { parentPaths, relativePath } from "../../kit.ts";
import type { Host, Project, RegistryContext } from "../../plugin.ts";
import { type Manifest, parseManifest, type Replacement, type Requirement } from "./manifest.ts";
import { versionScheme } from "./versions.ts";

/** A go.mod or go.work of the project. */
export interface ManifestFile extends Manifest {
  readonly file: string;
}

/** The project's own modules, and the go.work that joins them if there is one. */
export interface Workspace {
  readonly work?: ManifestFile;
  readonly members: readonly ManifestFile[];
}

/** A file that is not a go.mod at all would otherwise give a finding for every line. */
const MAX_REPORTED_LINES = 10;

/** The folder of the nearest go.work above the project, if it lists the project's module. */
export async function workspaceRoot(project: Project): Promise<string | undefined> {
  if (!usesWorkspaces(project) || await project.exists("go.work")) return undefined;
  for (const root of parentPaths(project.folder)) {
    const text = await project.text(`${root}/go.work`);
    if (text === undefined) continue;
    const isMember = parseManifest(text).uses.some((use) => relativePath(project.folder, root, use.folder) === "");
    return isMember ? root : undefined;
  }
  return undefined;
}

/** Reads the root module and those that go.work uses, and reports what is wrong in them. */
export async function readWorkspace(project: Project): Promise<Workspace> {
  const work = usesWorkspaces(project) ? await readManifest(project, "go.work") : undefined;
  const lines = new Map<string, number | undefined>([["go.mod", undefined]]);
  for (const use of work?.uses ?? []) {
    lines.set(posix.join(relativePath(project.folder, use.folder), "go.mod"), use.line);
  }
  const members = await Promise.all([...lines].map(async ([file, line]) => {
    const member = await readManifest(project, file);
    if (!member && line !== undefined && !await project.exists(file)) {
      const message = `a module is used, but there is no ${file}`;
      project.report({ code: "unresolved", file: "go.work", line, message, fix: "go work use -r ." });
    }
    return member;
  }));
  return { work, members: members.filter((member) => member !== undefined) };
}

/** The project's go.work and go.mod files outside a scan, where nothing is reported. */
export function loadWorkspace({ project, folder, host, once }: RegistryContext): Promise<Workspace> {
  return once("go:workspace", () => readWorkspace({ ...project, folder, host, wantsGraph: false, report: () => {} }));
}

function usesWorkspaces(project: Project): boolean {
  return project.host.env("GOWORK") !== "off";
}

async function readManifest(project: Project, file: string): Promise<ManifestFile | undefined> {
  const text = await project.text(file);
  if (text === undefined) return undefined;
  const manifest = parseManifest(text);
  if (text.trim() === "") project.report({ code: "unreadable", file, message: "is empty", fix: "restore it from git" });
  for (const { line, message } of manifest.problems.slice(0, MAX_REPORTED_LINES)) {
    const more = manifest.problems.length > MAX_REPORTED_LINES ? ` (one of ${manifest.problems.length} bad lines)` : "";
    project.report({ code: "unreadable", file, line, message: message + more, fix: "correct the line" });
  }
  return { ...manifest, file };
}

/** The sum file beside a member's go.mod. */
export function sumFile(member: ManifestFile): string {
  return posix.join(posix.dirname(member.file), "go.sum");
}

/** A member's requirement on an external module, after `replace` is applied. */
export interface Resolved {
  readonly member: ManifestFile;
  readonly written: Requirement;
  readonly name: string;
  readonly version: string;
  readonly isReplaced: boolean;
}

/** What the members require from outside the project. */
export async function resolveRequirements({ work, members }: Workspace, host: Host): Promise<Resolved[]> {
  const requires = await Promise.all(members.map((member) => highestOfEach(member.requires, host)));
  const internal = new Set(members.map((member) => member.module));
  const ofWork = byModule(work?.replaces ?? []);
  const ofAnyMember = byModule(members.flatMap((member) => member.replaces));
  return members.flatMap((member, index) => {
    const byPrecedence = [ofWork, byModule(member.replaces), ofAnyMember];
    return requires[index].filter(({ path }) => !internal.has(path)).flatMap((written) => {
      const keys = [`${written.path} ${written.version}`, `${written.path} `];
      const replacement = byPrecedence.flatMap((replacements) => keys.map((key) => replacements.get(key))).find(
        Boolean,
      );
      const { path: name, version } = replacement?.by ?? written;
      return version === undefined ? [] : [{ member, written, name, version, isReplaced: replacement !== undefined }];
    });
  });
}

function byModule(replacements: readonly Replacement[]): Map<string, Replacement> {
  return new Map(replacements.map((replacement) => [`${replacement.path} ${replacement.version ?? ""}`, replacement]));
}

/** A merge can leave a module required twice; Go builds with the higher version. Only then is semver loaded. */
async function highestOfEach(requires: readonly Requirement[], host: Host): Promise<Requirement[]> {
  const byPath = new Map<string, Requirement>();
  for (const next of requires) {
    const earlier = byPath.get(next.path) ?? next;
    const isHigher = earlier !== next && versionScheme(await host.semver()).compare(next.version, earlier.version) > 0;
    byPath.set(next.path, { ...isHigher ? next : earlier, indirect: earlier.indirect && next.indirect });
  }
  return [...byPath.values()];
}
