import { decode } from "../../io/formats/decode.ts";
import { StudyError } from "../../util/errors.ts";
import { LIMITS } from "../../util/limits.ts";
import { resolveInside, type SourceFolders } from "./package_source.ts";

/** A file's lines, or the reason why it cannot be shown as text. */
type Content =
  | { readonly kind: "text"; readonly lines: readonly string[] }
  | { readonly kind: "binary" | "huge" | "special"; readonly bytes: number };

/** As many bytes as git looks at to tell text from binary. */
const SAMPLE_BYTES = 8000;

/** Reads one file of a package, by its path from the package's folder. */
export function readSource(source: SourceFolders, path: string): Promise<Content> {
  const { target, info } = resolveInside(source, path);
  if (info.isDirectory) throw new StudyError(`\`${path}\` is a folder`, { hint: "list its files, then read one" });
  return readContent(target);
}

/** Reads a file as text if it is text. A symlink is not followed. */
export async function readContent(absolute: string): Promise<Content> {
  const { isFile, size } = Deno.lstatSync(absolute);
  if (!isFile) return { kind: "special", bytes: size };
  if (size > LIMITS.fileBytes) return { kind: "huge", bytes: size };
  const bytes = await Deno.readFile(absolute);
  const isUtf16 = bytes[0] === 0xff && bytes[1] === 0xfe || bytes[0] === 0xfe && bytes[1] === 0xff;
  if (!isUtf16 && bytes.subarray(0, SAMPLE_BYTES).includes(0)) return { kind: "binary", bytes: size };
  const lines = decode(bytes).split("\n");
  if (lines.at(-1) === "") lines.pop();
  return { kind: "text", lines };
}
