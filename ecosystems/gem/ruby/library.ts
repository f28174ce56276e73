import { posix } from "node:path";
import type { Frame, Variable } from "./frame.ts";
import type { Sources } from "./sources.ts";
import { type Block, type Node, SyntaxProblem } from "./syntax.ts";

const MAX_FILES = 8;

export interface Method {
  readonly block: Block;
  readonly frame: Frame;
}

/** The constants and methods defined so far. A required file is opened only when one of them is missed. */
export class Library {
  readonly constants = new Map<string, Variable>();
  /** By `Module::Path.name`; the path is empty at the top level. */
  readonly methods = new Map<string, Method>();
  /** For each `require`, the paths that it may mean. */
  #required: string[][] = [];
  #opened = new Set<string>();

  constructor(readonly sources: Sources, readonly evaluate: (program: Node, file: string) => void) {}

  require(name: string, folders: readonly string[], isNested: boolean): void {
    const isVersion = /version/i.test(name);
    if (isNested && !isVersion) return;
    const paths = folders.map((folder) => posix.resolve(folder, /\.rb$/.test(name) ? name : `${name}.rb`));
    this.#required[isVersion ? "unshift" : "push"](paths);
  }

  constant(path: string, modules: readonly string[]): Variable | undefined {
    const names = [...modules.map((module) => `${module}::${path}`), path];
    return this.#search(() => names.map((name) => this.constants.get(name)).find(Boolean));
  }

  method(module: string, name: string): Method | undefined {
    return this.#search(() => this.methods.get(`${module}.${name}`));
  }

  #search<T>(find: () => T | undefined): T | undefined {
    while (!find() && this.#required.length && this.#opened.size < MAX_FILES) {
      const paths = this.#required[0];
      const texts = paths.map((path) => this.sources.text(path));
      const index = texts.findIndex((text) => typeof text === "string");
      if (index < 0 && paths.some((path) => this.sources.awaits(path))) return undefined;
      this.#required.shift();
      if (index < 0 || this.#opened.has(paths[index])) continue;
      this.#opened.add(paths[index]);
      const program = this.sources.parse(texts[index]!);
      if (!(program instanceof SyntaxProblem)) this.evaluate(program, paths[index]);
    }
    return find();
  }
}
