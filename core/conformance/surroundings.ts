import type { Files, Finding, Host } from "../api/mod.ts";
import { createHost } from "../context/plugins/host.ts";
import { filesFrom, memoryFiles } from "../io/files/files.ts";
import { asStudyError } from "../util/errors.ts";

export type Contents = Readonly<Record<string, string | Uint8Array>>;

/** The folder that stands for the home and the project. */
export const NOWHERE = "/nonexistent";

/** A machine with these variables, and nothing on its disk. */
export function bareHost(env: Readonly<Record<string, string>> = {}): Host {
  return { ...createHost({ env, home: NOWHERE }), disk: filesOf({}) };
}

export function filesOf(contents: Contents, report?: (finding: Finding) => void): Files {
  const encoder = new TextEncoder();
  const entries = Object.entries(contents).map(([path, content]): [string, Uint8Array] => [
    path,
    typeof content === "string" ? encoder.encode(content) : content,
  ]);
  return filesFrom(memoryFiles(new Map(entries)), report);
}

/** Runs `work`, and says in any failure what input it had. */
export async function given<T>(input: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    throw new Error(`given ${input}: ${asStudyError(cause).message}`, { cause });
  }
}
