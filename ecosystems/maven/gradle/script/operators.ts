import { anyTrue, GAP, negate, textOrUnknown, type Truth, UNKNOWN, Unknown } from "../../../../kit.ts";
import { concat, knownText, MAX_ITEMS, plain, ScriptObject, toItems, type Value } from "./values.ts";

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
      return negate(equals(left, right)) ?? UNKNOWN;
    case "in":
      return contains(right, left) ?? UNKNOWN;
    case "!in":
      return negate(contains(right, left)) ?? UNKNOWN;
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

/** Whether the value is unknown, or is an object that has no plain value. */
export function isOpaque(value: Value): boolean {
  return value instanceof Unknown || (value instanceof ScriptObject && value.plain?.() === undefined);
}

function equals(left: Value, right: Value): Truth {
  if (isOpaque(left) || isOpaque(right)) return undefined;
  if (left === right || left === null || right === null) return left === right;
  const [a, b] = [knownText(left), knownText(right)];
  return a === undefined || b === undefined ? undefined : a === b;
}

export function contains(collection: Value, item: Value): Truth {
  const members = collection instanceof Map ? [...collection.keys()].map(textOrUnknown) : toItems(collection);
  return members && anyTrue(members.map((member) => equals(member, item)));
}

function add(left: Value, right: Value): Value {
  if (Array.isArray(left)) return left.concat(right).slice(0, MAX_ITEMS);
  if (Array.isArray(right)) return [UNKNOWN, ...right].slice(0, MAX_ITEMS);
  if (left instanceof Map) return new Map([...left, ...(right instanceof Map ? right : [[GAP, UNKNOWN] as const])]);
  if (typeof left === "number" && typeof right === "number") return left + right;
  return concat([left, right]);
}

function without(items: readonly Value[], unwanted: readonly Value[]): Value[] {
  const key = (item: Value): Value => item instanceof Unknown ? item.text : item;
  const removed = new Set(unwanted.map(key));
  return items.filter((item) => !removed.has(key(item)));
}
