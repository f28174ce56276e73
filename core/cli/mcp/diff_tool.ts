import { diffReleases } from "../../commands/compare/diff.ts";
import type { ChangedFile } from "../../commands/compare/types.ts";
import type { Session } from "../../context/session.ts";
import { count } from "../../util/text.ts";
import { about, type Answer, LINE_CHARACTERS, page, shortened } from "./answer.ts";

const PATCH_BYTES = 16 * 1024 * 1024;

export async function diffTool(
  session: Session,
  input: { package: string; from?: string; to?: string; paths: string[]; stat: boolean; offset: number; limit: number },
): Promise<Answer> {
  const diff = await diffReleases(session, input.package, { ...input, maxPatchBytes: input.stat ? 0 : PATCH_BYTES });
  const { ecosystem, name, files, additions, deletions, patch, truncated } = diff;
  const { heading: [from, to], warnings } = about({ ecosystem, name, ...diff.from }, { ecosystem, name, ...diff.to });
  const lines = patch === null ? files.map(describeChange) : patch.split("\n").slice(0, -1);
  const { body, next } = page(lines, input, patch === null ? "files" : "patch lines");
  return {
    heading: [`from ${from}`, `to ${to}`, `${count(files.length, "file")} changed, +${additions} -${deletions}`],
    warnings: [...warnings, ...diff.warnings],
    body: body.map((line) => shortened(line, LINE_CHARACTERS)),
    next(shown) {
      const rest = next(shown) ?? (truncated ? "the rest of the patch is too long to page through" : undefined);
      return rest && `${rest}; \`paths\` narrows it${patch === null ? "" : ", and stat=true lists the files"}`;
    },
  };
}

function describeChange({ status, path, oldPath, additions, deletions }: ChangedFile): string {
  const size = additions === null ? "binary" : `+${additions} -${deletions}`;
  return `${status} ${oldPath ? `${oldPath} -> ` : ""}${path} (${size})`;
}
