import { UsageError } from "../../util/errors.ts";
import { matchesWildcard } from "../../util/text.ts";

const MOST_ALTERNATIVES = 64;

/**
 * A test of paths against a glob with `*`, `?`, `**` and `{a,b}`. One without a `/` is for the file's name. No regular
 * expression is made of it, so no glob is slow.
 */
export function pathMatcher(glob: string): (path: string) => boolean {
  const patterns = withoutBraces(glob).map((each) => (each.includes("/") ? each : `**/${each}`))
    .map((each) => each.split("/").filter((part) => part && part !== "."));
  return (path) => patterns.some((parts) => fits(parts, path.split("/")));
}

function withoutBraces(glob: string): string[] {
  let expanded = [""];
  for (const [index, piece] of glob.split(/\{([^{}]*)\}/).entries()) {
    const endings = index % 2 ? piece.split(",") : [piece];
    expanded = expanded.flatMap((start) => endings.map((ending) => start + ending));
    if (expanded.length > MOST_ALTERNATIVES) {
      throw new UsageError(`the glob has over ${MOST_ALTERNATIVES} alternatives`, { hint: "use fewer braces" });
    }
  }
  return expanded;
}

function fits(parts: readonly string[], names: readonly string[]): boolean {
  // Each number is a count of names that the parts so far can take.
  let taken = [0];
  for (const part of parts) {
    if (!taken.length) return false;
    const [fewest] = taken;
    taken = part === "**"
      ? Array.from({ length: names.length - fewest + 1 }, (_, more) => fewest + more)
      : taken.filter((at) => at < names.length && matchesWildcard(part, names[at])).map((at) => at + 1);
  }
  return taken.includes(names.length);
}
