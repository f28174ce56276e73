import { isAbsolute, join, relative, resolve } from "node:path";
import type { Session } from "../../context/session.ts";
import { diskSource } from "../../io/files/disk.ts";
import type { FileSource } from "../../io/files/files.ts";
import { realPath } from "../../io/files/fs.ts";
import { slashed } from "../../io/files/paths.ts";
import { CatFile } from "../../io/git/cat_file.ts";
import { CommitTrees } from "../../io/git/commit_tree.ts";
import { isFullId } from "../../io/git/refs.ts";
import { type ProjectScan, scanProject } from "../../pipeline/scan/scan.ts";
import { UsageError } from "../../util/errors.ts";

/** Scans the project as it was at a git ref. It reads git's objects only, so neither files nor index are touched. */
export async function scanAt(session: Session, ref: string): Promise<{ commit: string; scan: ProjectScan }> {
  const top = await findCheckoutRoot(session);
  const commit = await resolveRef(session, ref, top);
  const objects = new CatFile(session.git, { cwd: top });
  try {
    const trees = new CommitTrees((id) => objects.ask("contents", id));
    const sourceAt = (folder: string): FileSource => overlay(folder, top, trees.source(commit));
    return { commit, scan: await scanProject(session, { graph: true, online: true, sourceAt }) };
  } finally {
    await objects.close();
  }
}

async function findCheckoutRoot({ git, cwd }: Session): Promise<string> {
  const { code, stdout, stderr } = await git.attempt(["rev-parse", "--show-toplevel"], { cwd });
  if (code === 0) return realPath(new TextDecoder().decode(stdout).replace(/\r?\n$/, ""));
  if (!/not a git repository|work tree/.test(stderr)) throw git.failure("rev-parse", stderr, {});
  throw new UsageError(`${cwd} is not in a git checkout, so it has no earlier state to compare with`, {
    hint: "run this inside the project's checkout, or compare one package with `study-deps diff <package> <from> <to>`",
  });
}

async function resolveRef({ git }: Session, ref: string, top: string): Promise<string> {
  const resolved = async (name: string): Promise<string> => {
    const { stdout } = await git.attempt(["rev-parse", "--verify", "--quiet", "--end-of-options", name], { cwd: top });
    return new TextDecoder().decode(stdout).trim();
  };
  // Two steps, because in `:/text^{commit}` the suffix would become part of the text to search for.
  const object = ref.includes("\0") ? "" : await resolved(ref);
  const commit = isFullId(object) ? await resolved(`${object}^{commit}`) : "";
  if (commit) return commit;
  throw new UsageError(`\`${ref}\` names no commit in ${top}`, {
    hint: "give one branch, tag or commit, such as `HEAD~1` or `origin/main`; a shallow checkout may need `git fetch`",
  });
}

/** The disk as seen from `folder`, with the commit's files in place of the checkout at `top`. */
function overlay(folder: string, top: string, committed: FileSource): FileSource {
  const route = (path: string): [FileSource, string] => {
    const absolute = resolve(folder, path);
    const inner = slashed(relative(top, absolute));
    const isOutside = inner.split("/", 1)[0] === ".." || isAbsolute(inner) || absolute === join(top, ".git");
    return isOutside ? [diskSource(top), absolute] : [committed, inner];
  };
  const routed = <T>(read: (source: FileSource, path: string) => Promise<T>) => (path: string): Promise<T> =>
    read(...route(path));
  return {
    exists: routed((source, path) => source.exists(path)),
    list: routed((source, path) => source.list(path)),
    bytes: routed((source, path) => source.bytes(path)),
  };
}
