import { absolutePath, ScriptError } from "../../../kit.ts";
import type { ScriptFiles } from "./files.ts";
import type { Frame, Variable } from "./frame.ts";
import type { Block, Node } from "./syntax.ts";

/** How many required files are opened. In an upstream tree each may cost a download. */
export const MAX_FILES = 8;

export interface Method {
  readonly block: Block;
  readonly frame: Frame;
}

/** The constants and methods defined so far. A required file is opened only when a name is not found. */
export class Definitions {
  readonly constants = new Map<string, Variable>();
  /** By `Module::Path.name`; the path is empty at the top level. */
  readonly methods = new Map<string, Method>();
  /** For each `require`, the paths at which its file may be. */
  #required: string[][] = [];
  #opened = new Set<string>();

  constructor(readonly files: ScriptFiles, readonly evaluate: (program: Node, file: string) => void) {}

  /** Queues a file. A version file goes first, and is the only kind that a required file may require in turn. */
  require(name: string, folders: readonly string[], isNested: boolean): void {
    const isVersion = /version/i.test(name);
    if (isNested && !isVersion) return;
    const paths = folders.map((folder) => absolutePath(folder, /\.rb$/.test(name) ? name : `${name}.rb`));
    if (isVersion) this.#required.unshift(paths);
    else this.#required.push(paths);
  }

  findConstant(path: string, modules: readonly string[]): Variable | undefined {
    const names = [...modules.map((module) => `${module}::${path}`), path];
    return this.#search(() => names.map((name) => this.constants.get(name)).find(Boolean));
  }

  findMethod(module: string, name: string): Method | undefined {
    return this.#search(() => this.methods.get(`${module}.${name}`));
  }

  #search<T>(find: () => T | undefined): T | undefined {
    while (!find() && this.#required.length && this.#opened.size < MAX_FILES) {
      const paths = this.#required[0];
      const found = paths.map((path) => ({ path, text: this.files.text(path) })).find(({ text }) => text !== undefined);
      if (!found && paths.some((path) => this.files.isPending(path))) return undefined;
      this.#required.shift();
      if (found?.text === undefined || this.#opened.has(found.path)) continue;
      this.#opened.add(found.path);
      const program = this.files.parse(found.text);
      if (!(program instanceof ScriptError)) this.evaluate(program, found.path);
    }
    return find();
  }
}
