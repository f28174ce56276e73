import { splitMajor } from "./names.ts";

/** A repository, and a module's folder in it, less any `/v2`. That folder is also the prefix of its tags. */
export interface Location {
  readonly repository: string;
  readonly directory: string;
}

/** Hosts on which a repository is always `<host>/<owner>/<name>`. */
const FLAT_HOSTS = new Set(["github.com", "bitbucket.org", "codeberg.org", "git.sr.ht", "gitee.com"]);

/** Where a module is, if its path alone says. */
export function locationByPath(name: string): Location | undefined {
  const parts = name.split("/");
  const rootedAt = (length: number, repository = parts.slice(0, length).join("/")): Location | undefined =>
    parts.length < length
      ? undefined
      : { repository: `https://${repository}`, directory: folderUnder(parts.slice(0, length).join("/"), name) };

  if (FLAT_HOSTS.has(parts[0])) return rootedAt(3);
  // Go's own repositories are read from their mirror, which is where their issues and links point.
  if (name.startsWith("golang.org/x/")) return rootedAt(3, `github.com/golang/${parts[2]}`);
  if (parts[0] === "gopkg.in") {
    const [root, owner, project] = /^gopkg\.in\/(?:([\w-]+)\/)??([\w.-]+)\.v\d+(?:-unstable)?(?=\/|$)/.exec(name) ?? [];
    return root ? rootedAt(root.split("/").length, `github.com/${owner ?? `go-${project}`}/${project}`) : undefined;
  }
  const marked = parts.findIndex((part, index) => index > 0 && part.endsWith(".git"));
  if (marked > 0) return rootedAt(marked + 1);
  // In a longer path, only GitLab can tell a subgroup from a folder.
  return parts[0] === "gitlab.com" && splitMajor(name).base.split("/").length === 3 ? rootedAt(3) : undefined;
}

/** The part of a module's path that follows the repository's root, less any `/v2`. */
export function folderUnder(root: string, name: string): string {
  return splitMajor(name).base.slice(root.length + 1);
}
