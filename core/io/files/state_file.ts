/** The version of every file that we store. A change to their meaning raises it, and brings a migration. */
const FORMAT_VERSION = 1;

/** A stored file's content, or why there is none. */
export type StateFile<T> = { readonly state: "ok"; readonly value: Partial<T> } | {
  readonly state: "missing" | "torn" | "newer";
  readonly value?: undefined;
};

/** Our own folder inside the study folder. */
export function stateFolder(root: string): string {
  return `${root}/.study-deps`;
}

/** A plain file's text. An upstream tree may hold a link to a device or a pipe, which would never end. */
export function readText(file: string): string | undefined {
  try {
    return Deno.statSync(file).isFile ? Deno.readTextFileSync(file) : undefined;
  } catch {
    return undefined;
  }
}

export function readStateFile<T>(file: string): StateFile<T> {
  const text = readText(file);
  if (text === undefined) return { state: "missing" };
  try {
    const value = JSON.parse(text);
    if (value.formatVersion === FORMAT_VERSION) return { state: "ok", value };
    return { state: value.formatVersion > FORMAT_VERSION ? "newer" : "torn" };
  } catch {
    return { state: "torn" };
  }
}

/** Writes the file whole, unless a newer release wrote it. Tells whether it did. */
export function writeStateFile(file: string, value: object): boolean {
  if (readStateFile(file).state === "newer") return false;
  writeAtomically(file, `${JSON.stringify({ formatVersion: FORMAT_VERSION, ...value })}\n`);
  return true;
}

/** For what only saves time: a read-only or full disk must not fail the run. */
export function writeCache(file: string, value: object): void {
  try {
    writeStateFile(file, value);
  } catch {
    // The next run works it out again.
  }
}

/** Readers see the old content or the new, never a part. */
export function writeAtomically(file: string, text: string): void {
  // Containers share process ids, and an upstream tree could hold a link under any name that can be foreseen.
  const draft = `${file}.${Math.floor(Math.random() * 1e12)}.tmp`;
  Deno.mkdirSync(file.replace(/[\\/][^\\/]*$/, ""), { recursive: true });
  try {
    Deno.writeTextFileSync(draft, text, { createNew: true });
    Deno.renameSync(draft, file);
  } catch (error) {
    tryRemove(draft);
    throw error;
  }
}

/** Removes something that we made ourselves, if it is there. What resists is left for a later sweep. */
export function tryRemove(path: string): void {
  try {
    Deno.removeSync(path, { recursive: true });
  } catch {
    // Gone already, or still in use.
  }
}
