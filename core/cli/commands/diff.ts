import { diffReleases, withComparison } from "../../commands/compare/diff.ts";
import { UsageError } from "../../util/errors.ts";
import { LIMITS } from "../../util/limits.ts";
import { count } from "../../util/text.ts";
import type { Invocation } from "../command.ts";
import { note, printJson } from "../terminal/output.ts";
import { showGitOutput } from "../terminal/pager.ts";
import { printSides, rangeOptionsFrom } from "../views/comparison.ts";

const FORMS = ["stat", "name-only", "binary"];

export async function runDiff(invocation: Invocation): Promise<number> {
  const { args, flags, session } = invocation;
  const forms = FORMS.filter((form) => flags.has(form)).map((form) => `--${form}`);
  if (forms.length > 1) {
    throw new UsageError(`\`${forms[0]}\` and \`${forms[1]}\` contradict each other`, {
      hint: "leave out one of them",
    });
  }
  const since = flags.text("since");
  if (since !== undefined) return (await import("./diff_since.ts")).reviewSince(invocation, since);
  if (!args.length || args.length > 3) {
    throw new UsageError(args.length ? `\`diff\` does not expect \`${args[3]}\`` : "`diff` needs a package", {
      hint: "usage: study-deps diff <package> [<from> [<to>]] [-- <path>...], or study-deps diff --since <ref>",
    });
  }

  const options = rangeOptionsFrom(invocation);
  const isPatch = !flags.has("stat") && !flags.has("name-only");
  if (flags.has("json")) {
    if (flags.has("binary")) throw new UsageError("`--binary` is not for `--json`", { hint: "leave out one of them" });
    const diff = await diffReleases(session, args[0], { ...options, maxPatchBytes: isPatch ? LIMITS.fileBytes : 0 });
    printSides(diff.name, diff, flags);
    printJson(diff);
    return 0;
  }
  await withComparison(session, args[0], options, async (comparison, { name }) => {
    printSides(name, comparison, flags);
    if (comparison.isEmpty) return note("no file differs");
    await showGitOutput(invocation, comparison.command, forms);
    if (forms.length || Deno.stdout.isTerminal()) return;
    const binaries = (await comparison.measure()).files.filter(({ additions }) => additions === null).length;
    if (binaries) note(`the patch only names ${count(binaries, "binary file")}; \`--binary\` makes one that applies`);
  });
  return 0;
}
