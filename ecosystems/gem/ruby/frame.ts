import type { Value } from "./values.ts";

/** How sure it is that code is reached: `likely` and `unlikely` say what happens with no environment variable set. */
export type Certainty = "sure" | "likely" | "maybe" | "unlikely";

export const CERTAINTIES: readonly Certainty[] = ["sure", "likely", "maybe", "unlikely"];

export interface Variable {
  readonly value: Value;
  /** Whether the value rests on the environment being empty. */
  readonly assumed: boolean;
}

/** Where evaluation stands. Paths are absolute. */
export interface Frame {
  readonly file: string;
  /** The working directory. */
  readonly folder: string;
  /** The paths of the enclosing modules, innermost first. */
  readonly modules: readonly string[];
  readonly variables: Map<string, Variable>;
  /** Set in a file that is read only for its constants and methods. */
  readonly isLibrary: boolean;
  certainty: Certainty;
  /** Set once `return` or `next` is reached, or may have been. */
  left?: "surely" | "maybe";
}

export function topFrame(file: string, folder: string, certainty: Certainty = "sure"): Frame {
  return { file, folder, modules: [], variables: new Map(), isLibrary: false, certainty };
}

export function lessCertain(a: Certainty, b: Certainty): Certainty {
  return CERTAINTIES.indexOf(a) > CERTAINTIES.indexOf(b) ? a : b;
}

/** The frame for one side of a branch, with variables of its own. */
export function forked(frame: Frame, certainty: Certainty): Frame {
  const variables = new Map(frame.variables);
  return { ...frame, variables, certainty: lessCertain(frame.certainty, certainty), left: undefined };
}

/** Takes over what the sides of a branch assigned. With a `likely` side its values win; else they must agree. */
export function rejoin(frame: Frame, sides: readonly Frame[], likely: Frame | undefined): void {
  for (const name of new Set(sides.flatMap((side) => [...side.variables.keys()]))) {
    const variables = sides.map((side) => side.variables.get(name));
    if (variables.every((variable) => variable === frame.variables.get(name))) continue;
    const values = new Set((likely ? [likely.variables.get(name)] : variables).map((one) => one ? one.value : null));
    frame.variables.set(name, { value: values.size === 1 ? [...values][0] : undefined, assumed: true });
  }
  if (sides.some((side) => side.left)) {
    frame.left = "maybe";
    frame.certainty = lessCertain(frame.certainty, "maybe");
  }
}
