/** Splits a module path into its base and its major version suffix, such as `v2`. Versions 0 and 1 have no suffix. */
export function splitMajor(path: string): { base: string; major?: string } {
  const major = /\/(v(?:[2-9]|[1-9]\d+))$/.exec(path)?.[1];
  return major ? { base: path.slice(0, -major.length - 1), major } : { base: path };
}

/** Why the text cannot be a module's path, if it cannot. */
export function nameProblem(name: string): string | undefined {
  const parts = name.split("/");
  if (!parts.every((part) => /^[\w~-][\w.~-]*$/.test(part) && !part.endsWith("."))) {
    return "a module path is made of letters, digits and `-._~`, in parts joined by `/`";
  }
  if (!/^[a-z0-9][a-z0-9.-]*$/.test(parts[0]) || !parts[0].includes(".")) {
    return "a module path starts with a host name in lower case, as github.com/go-chi/chi/v5 does";
  }
  return undefined;
}

/** Whether the text is a commit id, which Go accepts in place of a version. */
export function isCommitId(text: string): boolean {
  return /^[0-9a-f]{7,40}$/.test(text);
}

/** Escapes capitals as proxies and the module cache do, for file systems that ignore case: `Kit` becomes `!kit`. */
export function escapeCase(text: string): string {
  return text.replace(/[A-Z]/g, (capital) => `!${capital.toLowerCase()}`);
}

/** Adds the `v` that Go's versions start with. */
export function normalizeVersion(version: string): string {
  return /^\d+(?:\.|$)/.test(version) && !isCommitId(version) ? `v${version}` : version;
}

/** The names that tags may use: the module's path, then each of its suffixes from the repository's name on. */
export function tagNames(name: string): string[] {
  const parts = splitMajor(name).base.replace(/\.v\d+$/, "").split("/");
  const tails = parts.map((_, index) => parts.slice(index).join("/")).slice(Math.min(2, parts.length - 1));
  return [...new Set([name, ...tails])];
}
