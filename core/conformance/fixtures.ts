import type { Files, Finding, Host } from "../api/mod.ts";
import { createHost } from "../context/mod.ts";
import { filesFrom, memoryFiles } from "../io/mod.ts";
import { asStudyError } from "../util/mod.ts";

export type Contents = Readonly<Record<string, string | Uint8Array>>;

/** The path given as the home folder and as the project's folder. */
export const NOWHERE = "/nonexistent";

/** A host with these environment variables and an empty disk. */
export function emptyHost(env: Readonly<Record<string, string>> = {}): Host {
  return { ...createHost({ env, home: NOWHERE }), disk: sampleFiles({}) };
}

export function sampleFiles(contents: Contents, report?: (finding: Finding) => void): Files {
  const encoder = new TextEncoder();
  const entries = Object.entries(contents).map(([path, content]): [string, Uint8Array] => [
    path,
    typeof content === "string" ? encoder.encode(content) : content,
  ]);
  return filesFrom(memoryFiles(new Map(entries)), report);
}

/** Runs `work`, and adds a description of its input to any error. */
export async function withInput<T>(input: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    throw new Error(`given ${input}: ${asStudyError(cause).message}`, { cause });
  }
}
