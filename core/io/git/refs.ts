import { readText } from "../files/fs.ts";
import type { Git, GitOptions } from "./git.ts";

export type ObjectFormat = "sha1" | "sha256";

/** A repository's tags and branches. They are kept apart, since one name may be both. */
export interface Refs {
  /** Each tag's commit. */
  readonly tags: ReadonlyMap<string, string>;
  /** Each tag's own object, which for an annotated tag is not the commit. */
  readonly tagObjects: ReadonlyMap<string, string>;
  readonly branches: ReadonlyMap<string, string>;
  /** The default branch. */
  readonly head?: { readonly branch: string; readonly commit: string };
}

/** Lists the server's tags and branches, but not its default branch, which would mean listing every pull request. */
export async function listRemoteRefs(git: Git, address: string, options: GitOptions): Promise<Refs> {
  const output = await git.text(["ls-remote", "--heads", "--tags", "--", address], { onProgress() {}, ...options });
  return parseRefs(output, "refs/heads/");
}

/** Reads the clone's tags, whoever made them, and its remote-tracking branches for that remote. */
export async function readLocalRefs(git: Git, clone: string, remote: string): Promise<Refs> {
  const prefix = `refs/remotes/${remote}/`;
  const { code, stdout, stderr } = await git.attempt(["show-ref", "--dereference"], { cwd: clone });
  // Status 1 means that there are none.
  if (code > 1) throw git.failure("show-ref", stderr, {});
  const listing = new TextDecoder().decode(stdout);
  const refs = parseRefs(listing, prefix);
  if (!listing.includes(` ${prefix}HEAD\n`)) return refs;
  // In the usual ref format the symbolic ref is a file, which saves a process.
  const target = /^ref: (.+)/.exec(readText(`${clone}/.git/${prefix}HEAD`) ?? "")?.[1] ??
    await git.text(["for-each-ref", "--format=%(symref)", `${prefix}HEAD`], { cwd: clone });
  const branch = target.trim().slice(prefix.length);
  const commit = refs.branches.get(branch);
  return commit ? { ...refs, head: { branch, commit } } : refs;
}

/** Parses lines of `<id> <ref>`, as `ls-remote` and `show-ref` print them. */
export function parseRefs(output: string, branchPrefix: string): Refs {
  const [tags, tagObjects, branches] = [0, 1, 2].map(() => new Map<string, string>());
  for (const line of output.split("\n")) {
    const [id, ref = ""] = line.split(/[\t ]/);
    if (!isCommitId(id)) continue;
    if (ref.startsWith("refs/tags/")) {
      const name = ref.slice("refs/tags/".length);
      if (name.endsWith("^{}")) tags.set(name.slice(0, -3), id);
      else [tags, tagObjects].forEach((map) => map.set(name, id));
    } else if (ref.startsWith(branchPrefix) && ref !== `${branchPrefix}HEAD`) {
      branches.set(ref.slice(branchPrefix.length), id);
    }
  }
  return { tags, tagObjects, branches };
}

/** Asks the server for its `HEAD`. An old one gives only the commit, and an empty repository neither. */
export async function askForHead(
  git: Git,
  address: string,
  options: GitOptions,
): Promise<{ branch?: string; commit?: string }> {
  const output = await git.text(["ls-remote", "--symref", "--", address, "HEAD"], options);
  return { branch: /^ref: refs\/heads\/(\S+)\tHEAD$/m.exec(output)?.[1], commit: /^(\w+)\tHEAD$/m.exec(output)?.[1] };
}

/** The hash function of the repository that has this object. */
export function objectFormatOf(id: string | undefined): ObjectFormat {
  return id?.length === 64 ? "sha256" : "sha1";
}

/** The config of a bare repository, made by hand, that can read objects of this format. */
export function bareConfig(format: ObjectFormat): string {
  const extension = format === "sha1"
    ? ""
    : `\trepositoryformatversion = 1\n[extensions]\n\tobjectformat = ${format}\n`;
  return `[core]\n\tbare = true\n${extension}`;
}

/** Whether the text is a commit id, full or short, and so safe to pass to git. */
export function isCommitId(text: string): boolean {
  return /^[0-9a-f]{7,64}$/.test(text);
}

export function isFullId(text: string): boolean {
  return /^(?:[0-9a-f]{40}|[0-9a-f]{64})$/.test(text);
}

/** Whether git would accept this as a tag or branch name, and not as an option or a refspec. */
export function isRefName(name: string): boolean {
  return name !== "" && !/[\p{Cc} ~^:?*[\\]|\.\.|@\{|^[-/]|\/\/|(?:^|\/)\.|\.lock(?:\/|$)|[/.]$|^@$|^HEAD$/u.test(name);
}

export function shortId(commit: string): string {
  return commit.slice(0, 7);
}
