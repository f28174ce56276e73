import { posix } from "node:path";
import { UNKNOWN } from "../../kit.ts";
import type { Files } from "../../plugin.ts";
import type { Dsl } from "./ruby/evaluator.ts";
import { ScriptFiles } from "./ruby/files.ts";
import { topFrame } from "./ruby/frame.ts";
import { Interpreter } from "./ruby/interpreter.ts";
import type { Hash } from "./ruby/values.ts";

/** A script works with absolute paths, so the files are given this made-up folder. */
const TOP = "/top";
const NO_DSL: Dsl = { methods: new Set(), call: () => UNKNOWN, report: () => {} };

/** The fields of each specification in a script. Other files are opened only until `isEnough` holds for them all. */
export function readSpecs(files: Files, file: string, isEnough: (fields: Hash) => boolean): Promise<Hash[]> {
  const scriptFiles = new ScriptFiles(files, TOP);
  const path = posix.join(TOP, file);
  return scriptFiles.evaluateWithFiles(() => {
    const interpreter = new Interpreter(scriptFiles, NO_DSL);
    interpreter.evaluateScript(scriptFiles.text(path) ?? "", topFrame(path, posix.dirname(path)));
    return interpreter.specs;
  }, (specs) => specs.length > 0 && specs.every(isEnough));
}
