import { join } from "node:path";
import { writeFiles } from "./folder.ts";

const failingFilter = (name) => `[filter "${name}"]\n\tsmudge = false\n\tclean = false\n\trequired = true\n`;

/** A `.gitattributes` for upstream that asks for each filter and driver in the well-used settings. */
export const NAMES_THE_FILTERS =
  "*.js filter=acme diff=mine\n*.json filter=worktrees\n*.md filter=lfs\n.git* filter=home\n";

/** Adds `well_used.gitconfig` to a world's git settings, with the files that it names. */
export function useWellUsedGit(w) {
  const settings = Deno.readTextFileSync(new URL("well_used.gitconfig", import.meta.url));
  Deno.writeTextFileSync(join(w.home, ".gitconfig"), settings, { append: true });
  const hooks = ["post-checkout", "reference-transaction", "post-index-change"].map((name) =>
    `.git-template/hooks/${name}`
  );
  writeFiles(w.home, {
    ".gitconfig-home": failingFilter("home"),
    ".gitconfig-worktrees": failingFilter("worktrees"),
    ".gitconfig-acme": failingFilter("acme"),
    ".gitconfig-broken": "[core",
    ".gitattributes": "* text eol=crlf\n",
    ".gitignore": "*.md\n*.js\n.DS_Store\n",
    ...Object.fromEntries(hooks.map((hook) => [hook, "#!/bin/sh\nexit 1\n"])),
  });
  if (Deno.build.os !== "windows") { for (const hook of hooks) Deno.chmodSync(join(w.home, hook), 0o755); }
}
