import { dirname, join } from "node:path";

/** Bytes and text as they are, and anything else as JSON. */
export function bytesOf(content) {
  if (content instanceof Uint8Array) return content;
  return new TextEncoder().encode(typeof content === "string" ? content : JSON.stringify(content, null, 2));
}

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    Deno.mkdirSync(dirname(join(folder, name)), { recursive: true });
    Deno.writeFileSync(join(folder, name), bytesOf(content));
  }
}

/** A temporary folder with these files, removed at the end of a `using` block. */
export function tempFolder(files = {}) {
  const path = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "study-deps-test-" }));
  writeFiles(path, files);
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}

export function namesIn(folder) {
  return [...Deno.readDirSync(folder)].map((entry) => entry.name).sort();
}

export function exists(path) {
  try {
    return Boolean(Deno.lstatSync(path));
  } catch {
    return false;
  }
}
