import { posix } from "node:path";
import type { Files } from "../../../plugin.ts";
import { parseRuby } from "./statements.ts";
import { type Node, SyntaxProblem } from "./syntax.ts";

const MAX_ROUNDS = 24;
const MAX_REQUESTS = 2000;
/** A script could make a gem's name of any file's content, so outside the project it gets only Ruby's own files. */
const READABLE_OUTSIDE = /gemfile|\.(?:rb|gemspec)$|version(?:\.txt)?$/i;

/**
 * The files that scripts refer to, by absolute path. Evaluation does no I/O: what is not here yet reads as
 * `undefined`, and {@linkcode Sources.settle} fetches it and evaluates again. A missing file is `null`.
 */
export class Sources {
  #answers = new Map<string, unknown>();
  #requests = new Map<string, () => Promise<unknown>>();
  #programs = new Map<string, Node | SyntaxProblem>();

  constructor(readonly files: Files, readonly top: string) {}

  relative(path: string): string {
    return posix.relative(this.top, path);
  }

  text(path: string): string | null | undefined {
    return this.#ask("text", path, async (file) => await this.files.text(file) ?? null);
  }

  /** Whether the file's text has been asked for and is still to come. */
  awaits(path: string): boolean {
    return this.#requests.has(`text ${path}`);
  }

  exists(path: string): boolean | undefined {
    return this.#ask("exists", path, (file) => this.files.exists(file));
  }

  /** Matching files, relative to the top. */
  glob(pattern: string): string[] | undefined {
    return this.#ask("glob", pattern, (file) => this.files.glob([file]));
  }

  parse(text: string): Node | SyntaxProblem {
    if (!this.#programs.has(text)) {
      try {
        this.#programs.set(text, parseRuby(text));
      } catch (error) {
        if (!(error instanceof SyntaxProblem)) throw error;
        this.#programs.set(text, error);
      }
    }
    return this.#programs.get(text)!;
  }

  /** Evaluates until nothing more is asked for, or the result is good enough. */
  async settle<T>(evaluate: () => T, isEnough: (result: T) => boolean = () => false): Promise<T> {
    for (let round = 1;; round++) {
      this.#requests.clear();
      const result = evaluate();
      if (!this.#requests.size || round === MAX_ROUNDS || isEnough(result)) return result;
      await Promise.all([...this.#requests].map(async ([key, load]) => this.#answers.set(key, await load())));
    }
  }

  #ask<T>(kind: string, path: string, load: (file: string) => Promise<T>): T | undefined {
    const key = `${kind} ${path}`;
    if (this.#answers.has(key)) return this.#answers.get(key) as T;
    if (!posix.isAbsolute(path) || path.length > 1000 || this.#answers.size + this.#requests.size > MAX_REQUESTS) {
      return;
    }
    const file = this.relative(path);
    const isBarred = file.startsWith("..") && kind !== "exists" &&
      (!READABLE_OUTSIDE.test(posix.basename(file)) || file.includes("**"));
    if (!isBarred) this.#requests.set(key, () => load(file));
    return undefined;
  }
}
