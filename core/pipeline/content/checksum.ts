import type { CommitFiles, TreeChecksum } from "../../api/mod.ts";
import { lfsDigest } from "../../io/mod.ts";
import type { Proof } from "../../model/mod.ts";
import type { Clone } from "../fetch/clone.ts";
import type { CommittedPackage } from "./compare.ts";
import { GitFileRules } from "./git_rules.ts";
import { ReleaseTree } from "./release_tree.ts";

/** Under these attributes, what `git archive` writes depends on programs and settings of the machine that ran it. */
const CONVERSIONS = ["filter", "ident", "working-tree-encoding"];
const [CR, LF] = [0x0d, 0x0a];

/** Holds a commit against a lockfile's hash. A mismatch proves nothing if some file could not be reproduced. */
export async function compareChecksum(
  clone: Clone,
  { ecosystem, commit, directory }: CommittedPackage,
  checksum: TreeChecksum,
): Promise<Proof | undefined> {
  const tree = await ReleaseTree.read(clone, commit);
  let isReproduced = true;
  const files: CommitFiles = {
    entries: tree.files.map(({ path, kind }) => ({ path, kind })),
    async read(paths) {
      const ids = paths.map((path) => tree.file(path)?.id);
      const [blobs, attributes] = await Promise.all([
        clone.objects.readBlobs(ids.filter((id) => id !== undefined)),
        new GitFileRules(clone, tree).readAttributes(paths, ["text", "eol", ...CONVERSIONS]),
      ]);
      return paths.map((path, index) => {
        const [content, given = {}] = [blobs.get(ids[index] ?? ""), attributes.get(path)];
        const isConverted = CONVERSIONS.some((name) => given[name] && given[name] !== "unset");
        if (!content || isConverted || lfsDigest(content)) isReproduced = false;
        return content ? withLineEnds(content, given) : new Uint8Array();
      });
    },
  };
  const computed = await clone.session.plugins.call(ecosystem, () => checksum.compute(files, directory));
  const isEqual = computed?.value === checksum.value;
  if (!computed || !isEqual && !isReproduced) return undefined;
  return { status: isEqual ? "identical" : "differs", against: "checksum", compared: computed.files, differing: [] };
}

/** Applies `eol=crlf`, as gitattributes(5) describes it. */
function withLineEnds(content: Uint8Array, { text, eol }: Record<string, string>): Uint8Array {
  if (eol !== "crlf" || text === "unset" || text === "auto" && (content.includes(0) || content.includes(CR))) {
    return content;
  }
  return Uint8Array.from([...content].flatMap((byte, at) => byte === LF && content[at - 1] !== CR ? [CR, LF] : byte));
}
