import { itemsOf, joinText, knownText, MAX_ITEMS, plain, textOf, Thing, UNKNOWN, type Value } from "./values.ts";

/** The result of a binary operator that evaluates both its sides. */
export function operate(operator: string, left: Value, right: Value): Value {
  switch (operator) {
    case "to":
      return [left, right];
    case "==":
    case "===":
      return equals(left, right) ?? UNKNOWN;
    case "!=":
    case "!==":
      return negate(equals(left, right) ?? UNKNOWN);
    case "in":
      return contains(right, left);
    case "!in":
      return negate(contains(right, left));
    case "+":
      return add(plain(left) ?? null, plain(right) ?? null);
    case "-":
      if (typeof left === "number" && typeof right === "number") return left - right;
      return Array.isArray(left) ? without(left, Array.isArray(right) ? right : [right]) : UNKNOWN;
    case "<<":
      if (!Array.isArray(left) || left.length >= MAX_ITEMS) return UNKNOWN;
      left.push(right);
      return left;
    default:
      return UNKNOWN;
  }
}

function negate(value: Value): Value {
  return typeof value === "boolean" ? !value : UNKNOWN;
}

/** Whether the value stands for something that was not worked out. */
export function isOpaque(value: Value): boolean {
  if (typeof value === "string") return value.includes(UNKNOWN);
  return value instanceof Thing && value.plain?.() === undefined;
}

function equals(left: Value, right: Value): boolean | undefined {
  if (isOpaque(left) || isOpaque(right)) return undefined;
  if (left === right || left === null || right === null) return left === right;
  const [a, b] = [knownText(left), knownText(right)];
  return a === undefined || b === undefined ? undefined : a === b;
}

export function contains(collection: Value, item: Value): Value {
  const answers = (collection instanceof Map ? [...collection.keys()] : itemsOf(collection))
    ?.map((member) => equals(member, item));
  return answers?.includes(true) || (answers && !answers.includes(undefined) ? false : UNKNOWN);
}

function add(left: Value, right: Value): Value {
  if (Array.isArray(left)) return left.concat(right).slice(0, MAX_ITEMS);
  if (Array.isArray(right)) return [UNKNOWN, ...right].slice(0, MAX_ITEMS);
  if (left instanceof Map) return new Map([...left, ...(right instanceof Map ? right : [[UNKNOWN, UNKNOWN] as const])]);
  if (typeof left === "number" && typeof right === "number") return left + right;
  return joinText([textOf(left), textOf(right)]);
}

function without(items: readonly Value[], unwanted: readonly Value[]): Value[] {
  const gone = new Set(unwanted);
  return items.filter((item) => !gone.has(item));
}
