import { join } from "node:path";
import { contentOf, type Published } from "./published_files.ts";
import type { Workbench } from "./workbench.ts";

const encoder = new TextEncoder();

/** Stores an archive's files on the workbench, byte for byte, and gives a name for their tree. */
export async function importTree(bench: Workbench, published: Published): Promise<string> {
  const { git, signal } = bench.session;
  const ref = `refs/archives/${crypto.randomUUID()}`;
  const child = git.spawn(["fast-import", "--quiet", "--done"], {
    ...bench.options,
    config: ["pack.compression=0", "core.ignoreCase=false"],
  }, { stdin: "piped", stdout: "null", stderr: "piped" });
  const [{ success }, stderr] = await Promise.all([
    child.status,
    new Response(child.stderr).text(),
    // A stream that stops short lacks its `done`, so git reports it.
    ReadableStream.from(commands(ref, published)).pipeTo(child.stdin).catch(() => {}),
  ]);
  signal.throwIfAborted();
  if (!success) throw git.failure("fast-import", stderr, {});
  return `${ref}^{tree}`;
}

function* commands(ref: string, { folder, files }: Published): Iterable<Uint8Array> {
  yield encoder.encode(`commit ${ref}\ncommitter archive <> 0 +0000\ndata 0\n`);
  for (const file of files) {
    const content = contentOf(folder, file);
    const mode = file.isLink ? 120000 : (Deno.statSync(join(folder, file.path)).mode ?? 0) & 0o100 ? 100755 : 100644;
    const quoted = file.path.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n");
    yield encoder.encode(`M ${mode} inline "${quoted}"\ndata ${content.length}\n`);
    if (content.length) yield content;
  }
  yield encoder.encode("\ndone\n");
}
