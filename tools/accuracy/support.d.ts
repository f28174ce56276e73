/** Types for what this tool borrows from the tests and the benchmark, which have none. */
import type { AddResult } from "../../mod.ts";

export class World implements AsyncDisposable {
  forge: { host(slug: string, gitDir: string): string };
  run(args: string[]): Promise<{ code: number; stderr: string; json?: { results?: AddResult[] } }>;
  [Symbol.asyncDispose](): Promise<void>;
}

export function git(folder: string, ...args: string[]): string;
export function tempFolder(): Disposable & { path: string };
export function findClones(folder: string): { source: string; words: string[] }[];
export function isFullClone(source: string): boolean;
export function slugOf(words: string[]): string;
export function print(...blocks: string[]): void;
export function seconds(ms: number): string;
export function table(header: string[], rows: (string | number)[][]): string;
