import { posix } from "node:path";
import { catchScriptError, relativePath, type ScriptError } from "../../kit.ts";
import type { Files } from "../../plugin.ts";
import { Evaluator } from "./elixir/evaluator.ts";
import { parseElixir } from "./elixir/parser.ts";
import type { Node } from "./elixir/syntax.ts";
import type { Value } from "./elixir/values.ts";

/** How many other files a script may read. In an upstream tree each may cost a download. */
export const MAX_FILES = 12;

/** A parsed mix.exs. */
export class Mixfile {
  #texts = new Map<string, string | null>();

  /** `top` is the absolute folder that the paths of `files` start from. */
  constructor(readonly files: Files, readonly top: string, readonly file: string, readonly program: Node) {}

  static async read(files: Files, top: string, file: string): Promise<Mixfile | ScriptError | undefined> {
    const text = await files.text(file);
    return text === undefined ? undefined : catchScriptError(() => new Mixfile(files, top, file, parseElixir(text)));
  }

  /** Evaluates `project/0` in an environment, loading the files that it reads and retrying until `isEnough` holds. */
  async evaluateProject(env: string, isEnough: (project: Value) => boolean): Promise<Value | undefined> {
    for (;;) {
      const requested = new Set<string>();
      const read = (path: string): string | null | undefined => {
        const file = relativePath(this.top, path);
        // Outside the project only version files are read: a script could leak any other as a package's name.
        const isAllowed = !file.startsWith("..") || /version/i.test(posix.basename(file));
        if (isAllowed && !this.#texts.has(file)) requested.add(file);
        return this.#texts.get(file);
      };
      const folder = posix.dirname(posix.join(this.top, this.file));
      const project = new Evaluator({ folder, env, read }).project(this.program);
      const next = [...requested].slice(0, MAX_FILES - this.#texts.size);
      if (project === undefined || !next.length || isEnough(project)) return project;
      await Promise.all(next.map(async (file) => this.#texts.set(file, await this.files.text(file) ?? null)));
    }
  }
}
