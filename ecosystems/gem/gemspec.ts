import { posix } from "node:path";
import type { Files } from "../../plugin.ts";
import { Evaluator, type Vocabulary } from "./ruby/evaluator.ts";
import { topFrame } from "./ruby/frame.ts";
import { Sources } from "./ruby/sources.ts";
import type { Table } from "./ruby/values.ts";

/** Paths in a script are absolute, so the files need a place. */
const TOP = "/top";
const NO_VOCABULARY: Vocabulary = { words: new Set(), answer: () => undefined, trouble: () => {} };

/** The fields of each specification in a script. Other files are opened only until `isEnough` holds for them all. */
export function readSpecs(files: Files, file: string, isEnough: (fields: Table) => boolean): Promise<Table[]> {
  const sources = new Sources(files, TOP);
  const path = posix.join(TOP, file);
  return sources.settle(() => {
    const evaluator = new Evaluator(sources, NO_VOCABULARY);
    evaluator.script(sources.text(path) ?? "", topFrame(path, posix.dirname(path)));
    return evaluator.specs;
  }, (specs) => specs.length > 0 && specs.every(isEnough));
}
