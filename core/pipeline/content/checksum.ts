import { Buffer } from "node:buffer";
import type { CommitFiles, TreeChecksum } from "../../api/mod.ts";
import { lfsDigest } from "../../io/mod.ts";
import type { Proof } from "../../model/mod.ts";
import type { Clone } from "../fetch/clone.ts";
import type { CommittedPackage } from "./compare.ts";
import { GitFileRules } from "./git_rules.ts";
import { ReleaseTree } from "./release_tree.ts";

/** Under these attributes, what `git archive` writes depends on programs and settings of the machine that ran it. */
const CONVERSIONS = ["filter", "ident", "working-tree-encoding"];
const [CR, LF, END_OF_FILE, SPACE, DEL] = [0x0d, 0x0a, 0x1a, 0x20, 0x7f];
/** Backspace, tab, form feed and escape, which git counts as text. */
const TEXT_CONTROLS = [0x08, 0x09, 0x0c, 0x1b];

/** Holds a commit against a lockfile's hash. A mismatch proves nothing if some file could not be reproduced. */
export async function compareChecksum(
  clone: Clone,
  { ecosystem, commit, directory }: CommittedPackage,
  checksum: TreeChecksum,
): Promise<Proof | undefined> {
  const tree = await ReleaseTree.read(clone, commit);
  const idOf = new Map(tree.files.map(({ path, id }) => [path, id]));
  let isReproduced = true;
  const files: CommitFiles = {
    entries: tree.files.map(({ path, kind }) => ({ path, kind })),
    async read(paths) {
      const ids = paths.map((path) => idOf.get(path));
      const [blobs, attributes] = await Promise.all([
        clone.objects.readBlobs(ids.filter((id) => id !== undefined)),
        new GitFileRules(clone, tree).readAttributes(paths, ["text", "crlf", "eol", ...CONVERSIONS]),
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

/** Applies `eol=crlf`, as gitattributes(5) describes it. `crlf` is the older name of `text`. */
function withLineEnds(content: Uint8Array, { crlf, text = crlf, eol }: Record<string, string>): Uint8Array {
  if (eol !== "crlf" || text === "unset" || text === "auto" && !isLfText(content)) return content;
  return Buffer.from(Buffer.from(content).toString("latin1").replace(/(?<!\r)\n/g, "\r\n"), "latin1");
}

/** Whether `text=auto` converts the file: it has no NUL or CR, and at most one control character to 128 others. */
function isLfText(content: Uint8Array): boolean {
  if (content.includes(0) || content.includes(CR)) return false;
  const bytes = content.filter((byte) => byte !== LF);
  const controls = bytes.filter((byte) => byte === DEL || byte < SPACE && !TEXT_CONTROLS.includes(byte)).length;
  return (bytes.length - controls) >> 7 >= controls - Number(content.at(-1) === END_OF_FILE);
}
