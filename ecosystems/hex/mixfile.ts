import { posix } from "node:path";
import type { Files } from "../../plugin.ts";
import { evaluateProject } from "./elixir/evaluator.ts";
import { parseElixir } from "./elixir/parser.ts";
import { type Node, SyntaxProblem } from "./elixir/syntax.ts";
import type { Value } from "./elixir/values.ts";

const MAX_FILES = 12;

/** A parsed mix.exs. */
export class Mixfile {
  #texts = new Map<string, string | null>();

  /** `top` is the absolute folder that the paths of `files` start from. */
  constructor(readonly files: Files, readonly top: string, readonly file: string, readonly program: Node) {}

  static async read(files: Files, top: string, file: string): Promise<Mixfile | SyntaxProblem | undefined> {
    const text = await files.text(file);
    try {
      return text === undefined ? undefined : new Mixfile(files, top, file, parseElixir(text));
    } catch (error) {
      if (error instanceof SyntaxProblem) return error;
      throw error;
    }
  }

  /** What `project/0` returns in an environment. The files that it reads are opened only until `isEnough` holds. */
  async project(env: string, isEnough: (project: Value) => boolean): Promise<Value | undefined> {
    for (;;) {
      const wanted = new Set<string>();
      const read = (path: string): string | null | undefined => {
        const file = posix.relative(this.top, path);
        // A script could make a package's name of any file's content, so outside the project it gets only versions.
        const isAllowed = !file.startsWith("..") || /version/i.test(posix.basename(file));
        if (isAllowed && !this.#texts.has(file)) wanted.add(file);
        return this.#texts.get(file);
      };
      const project = evaluateProject(this.program, {
        folder: posix.dirname(posix.join(this.top, this.file)),
        env,
        read,
      });
      const next = [...wanted].slice(0, MAX_FILES - this.#texts.size);
      if (project === undefined || !next.length || isEnough(project)) return project;
      await Promise.all(next.map(async (file) => this.#texts.set(file, await this.files.text(file) ?? null)));
    }
  }
}
