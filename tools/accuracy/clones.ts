import { basename } from "node:path";
import type { Release } from "./releases.ts";
import { findClones, git, isFullClone, slugOf } from "./support.js";

/** A repository's git folder, or why there is none to use. */
export type Clone = { readonly gitDir: string } | { readonly problem: string };

/** Finds a repository's clone by its name, and tells it from others of that name by the labelled commits. */
export function findClone(folder: string, repository: string, releases: readonly Release[]): Clone {
  const nameOf = (slug: string) => basename(slug).toLowerCase();
  const named = findClones(folder).filter(({ words }) => nameOf(slugOf(words)) === nameOf(repository));
  if (!named.length) return { problem: "no clone" };
  const full = named.map(({ source }) => source).filter(isFullClone);
  if (!full.length) return { problem: "the clone is shallow or partial" };
  const commits = [...new Set(releases.flatMap((release) => release.commits))];
  const gitDir = full.find((source) => {
    const found = git(source, "rev-list", "--no-walk", "--ignore-missing", ...commits, "--").split("\n");
    return commits.every((commit) => found.some((id) => id.startsWith(commit)));
  });
  return gitDir ? { gitDir } : { problem: "the clone of that name lacks a labelled commit" };
}

/** Makes a bare repository with the branches that the host has, which `git clone` keeps under `origin/`. */
export function copyAsHost(gitDir: string, copy: string): void {
  git(".", "clone", "-q", "--bare", "--shared", "--", gitDir, copy);
  git(copy, "fetch", "-q", "origin", "+refs/remotes/origin/*:refs/heads/*", "^refs/remotes/origin/HEAD");
}
