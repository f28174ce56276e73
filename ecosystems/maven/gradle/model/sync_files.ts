import type { Data, Files, FolderEntry } from "../../../../plugin.ts";
import { parseScript, type Script } from "../script/parser.ts";

/** Each round evaluates the build again, so a script that keeps asking for new files must be stopped. */
const MAX_ROUNDS = 25;

/** Parsed scripts by path. The projects of one tree share their settings and root script, so each is parsed once. */
const parsed = new WeakMap<Files, Map<string, { text: string; script: Script }>>();

/**
 * Synchronous reads for the evaluator. A file that is not loaded yet reads as missing, and {@linkcode retryUntilLoaded}
 * then loads all such files together and evaluates again.
 */
export class SyncFiles {
  readonly #loaded = new Map<string, unknown>();
  readonly #pending = new Map<string, () => Promise<unknown>>();
  readonly #files: Files;

  constructor(files: Files) {
    this.#files = files;
  }

  /** Whether a file was requested that is not loaded yet. */
  get hasPending(): boolean {
    return this.#pending.size > 0;
  }

  /** Repeats `attempt` until it has every file that it asks for. */
  async retryUntilLoaded<T>(attempt: () => T): Promise<T> {
    for (let round = 1;; round++) {
      const result = attempt();
      if (!this.hasPending || round === MAX_ROUNDS) return result;
      await Promise.all([...this.#pending].map(async ([key, load]) => this.#loaded.set(key, await load())));
      this.#pending.clear();
    }
  }

  text(path: string): string | undefined {
    return this.#read(`text ${path}`, () => this.#files.text(path));
  }

  toml(path: string): Data | undefined {
    return this.#read(`toml ${path}`, () => this.#files.toml(path));
  }

  exists(path: string): boolean | undefined {
    return this.#read(`exists ${path}`, () => this.#files.exists(path));
  }

  list(folder: string): FolderEntry[] {
    return this.#read(`list ${folder}`, () => this.#files.list(folder)) ?? [];
  }

  glob(patterns: readonly string[], folder: string): string[] {
    return this.#read(`glob ${folder} ${patterns}`, () => this.#files.glob(patterns, folder)) ?? [];
  }

  script(path: string): Script | undefined {
    const text = this.text(path);
    if (text === undefined) return undefined;
    const known = parsed.getOrInsert(this.#files, new Map());
    const earlier = known.get(path);
    if (earlier?.text === text) return earlier.script;
    const script = parseScript(text, /\.kts?$/.test(path) ? "kotlin" : "groovy");
    known.set(path, { text, script });
    return script;
  }

  #read<T>(key: string, load: () => Promise<T>): T | undefined {
    if (!this.#loaded.has(key)) this.#pending.set(key, load);
    return this.#loaded.get(key) as T | undefined;
  }
}
