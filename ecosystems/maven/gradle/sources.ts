import type { Data, Files, FolderEntry } from "../../../plugin.ts";
import { parseScript, type Script } from "./script/statements.ts";

const MAX_ROUNDS = 25;

/** The projects of one tree share their settings and root script, which are parsed once. */
const parsed = new WeakMap<Files, Map<string, { text: string; script: Script }>>();

/**
 * Files for code that cannot wait. A file that is not here yet reads as missing, and {@linkcode settle} fetches all
 * such files together and starts again.
 */
export class Sources {
  readonly #answers = new Map<string, unknown>();
  readonly #wanted = new Map<string, () => Promise<unknown>>();
  readonly #files: Files;

  constructor(files: Files) {
    this.#files = files;
  }

  /** Whether something was asked for that has yet to be fetched. */
  get isWaiting(): boolean {
    return this.#wanted.size > 0;
  }

  /** Repeats `attempt` until it has every file that it asks for. */
  async settle<T>(attempt: () => T): Promise<T> {
    for (let round = 1;; round++) {
      const result = attempt();
      if (!this.isWaiting || round === MAX_ROUNDS) return result;
      await Promise.all([...this.#wanted].map(async ([key, load]) => this.#answers.set(key, await load())));
      this.#wanted.clear();
    }
  }

  text(path: string): string | undefined {
    return this.#ask(`text ${path}`, () => this.#files.text(path));
  }

  toml(path: string): Data | undefined {
    return this.#ask(`toml ${path}`, () => this.#files.toml(path));
  }

  exists(path: string): boolean | undefined {
    return this.#ask(`exists ${path}`, () => this.#files.exists(path));
  }

  list(folder: string): FolderEntry[] {
    return this.#ask(`list ${folder}`, () => this.#files.list(folder)) ?? [];
  }

  glob(patterns: readonly string[], folder: string): string[] {
    return this.#ask(`glob ${folder} ${patterns}`, () => this.#files.glob(patterns, folder)) ?? [];
  }

  script(path: string): Script | undefined {
    const text = this.text(path);
    if (text === undefined) return undefined;
    const known = parsed.get(this.#files) ?? new Map<string, { text: string; script: Script }>();
    const earlier = known.get(path);
    if (earlier?.text === text) return earlier.script;
    const script = parseScript(text, /\.kts?$/.test(path) ? "kotlin" : "groovy");
    parsed.set(this.#files, known.set(path, { text, script }));
    return script;
  }

  #ask<T>(key: string, load: () => Promise<T>): T | undefined {
    if (!this.#answers.has(key)) this.#wanted.set(key, load);
    return this.#answers.get(key) as T | undefined;
  }
}
