import type { GitSource } from "../../plugin.ts";
import { stringOf, type Table } from "./ruby/values.ts";
import { gitSource } from "./sources.ts";

/** Where a Gemfile takes a gem from. An address that cannot be worked out is `undefined`. */
export type Provider =
  | { readonly kind: "default" | "path" }
  | { readonly kind: "server"; readonly remote: string | undefined }
  | { readonly kind: "git"; readonly source: GitSource | undefined; readonly isMoving: boolean };

/** The options, and the blocks, that say where a gem comes from. */
export const SOURCE_OPTIONS = ["path", "source", "git", "github", "gitlab", "bitbucket", "gist"];

const HOSTS = [["github", "github.com"], ["gitlab", "gitlab.com"], ["bitbucket", "bitbucket.org"]] as const;

/** Where a gem with these options comes from. */
export function providerOf(options: Table): Provider {
  const has = (key: string): boolean => options.has(key) && options.get(key) !== null;
  if (has("path")) return { kind: "path" };
  if (has("source")) return { kind: "server", remote: stringOf(options.get("source")) };
  if (!SOURCE_OPTIONS.some(has)) return { kind: "default" };
  const [ref, tag, branch, glob] = ["ref", "tag", "branch", "glob"].map((key) => stringOf(options.get(key)));
  const address = gitAddress(options);
  const commit = ref && /^[0-9a-f]{7,40}$/.test(ref) ? ref : undefined;
  const source = address
    ? gitSource(address, { commit, ref: commit ? undefined : ref ?? tag ?? branch, glob })
    : undefined;
  return { kind: "git", source, isMoving: !has("ref") && !has("tag") };
}

function gitAddress(options: Table): string | undefined {
  if (options.has("git")) return stringOf(options.get("git"));
  for (const [key, host] of HOSTS) {
    const slug = stringOf(options.get(key));
    // A pull request's address stands for a branch that only the lock can name.
    if (slug) {
      return slug.includes("://") ? undefined : `https://${host}/${slug.includes("/") ? slug : `${slug}/${slug}`}.git`;
    }
  }
  const gist = stringOf(options.get("gist"));
  return gist && `https://gist.github.com/${gist}.git`;
}
