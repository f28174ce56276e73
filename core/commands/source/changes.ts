import { relative, resolve } from "node:path";
import { realPath, slashed } from "../../io/mod.ts";
import type { FileChange } from "../../store/mod.ts";
import type { PackageSource } from "./package_source.ts";

/** Returns a function that says how a file, given from the package's folder, differs from the commit or the archive. */
export function changeFinder(
  { path: own, worktree, changes }: PackageSource,
): (path: string) => FileChange["kind"] | undefined {
  const kinds = new Map(changes.map(({ path, kind }) => [path, kind]));
  const top = realPath(worktree);
  const lookUp = (absolute: string): FileChange["kind"] | undefined => {
    const parts = slashed(relative(top, absolute)).split("/");
    const folders = parts.map((_, index) => `${parts.slice(0, index + 1).join("/")}/`);
    return [parts.join("/"), ...folders].map((path) => kinds.get(path)).find(Boolean);
  };
  return (path) => {
    if (!kinds.size) return undefined;
    const written = resolve(top, relative(worktree, own), path);
    // A symbolic link of upstream's may lead to an edited file.
    return lookUp(written) ?? lookUp(realPath(written));
  };
}
