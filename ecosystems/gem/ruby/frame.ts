import { type Certainty, commonValue, lessCertain, mergeVariables } from "../../../kit.ts";
import type { Value } from "./values.ts";

export interface Variable {
  readonly value: Value;
  /** Whether the value rests on an assumption, such as that no environment variable is set. */
  readonly isAssumed: boolean;
}

/** The state of one file, method or branch while it is evaluated. Paths are absolute. */
export interface Frame {
  readonly file: string;
  /** The working directory. */
  readonly folder: string;
  /** The paths of the enclosing modules, innermost first. */
  readonly modules: readonly string[];
  readonly variables: Map<string, Variable>;
  /** Set in a file loaded by `require`, which is read only for its constants and methods. */
  readonly isLibrary: boolean;
  certainty: Certainty;
  /** Set once `return`, `next` or `break` is reached, or may have been. */
  exited?: "surely" | "maybe";
}

export function topFrame(file: string, folder: string, certainty: Certainty = "sure"): Frame {
  return { file, folder, modules: [], variables: new Map(), isLibrary: false, certainty };
}

/** The frame for one side of a conditional, with its own copy of the variables. */
export function branchFrame(frame: Frame, certainty: Certainty): Frame {
  const variables = new Map(frame.variables);
  return { ...frame, variables, certainty: lessCertain(frame.certainty, certainty), exited: undefined };
}

/** Copies what two sides assigned into `frame`. If `first` is the likely side its values win; else they must agree. */
export function mergeFrames(frame: Frame, first: Frame, second: Frame, isFirstLikely: boolean): void {
  mergeVariables(frame.variables, [first.variables, second.variables], (variables) => {
    // In Ruby, a variable that only the other side assigns is nil.
    const [a, b] = variables.map((variable) => variable?.value ?? null);
    return { value: isFirstLikely ? a : commonValue(a, b), isAssumed: true };
  });
  if (first.exited || second.exited) {
    frame.exited = "maybe";
    frame.certainty = lessCertain(frame.certainty, "maybe");
  }
}
