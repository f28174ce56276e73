import { argumentsOf, type Node } from "./syntax.ts";
import { Atom, Choice, isList, likely, same, Tuple, Unknown, type Value, type Variables } from "./values.ts";

/** Binds a pattern's variables, and says whether it matches; `undefined` if that cannot be told. */
export function match(pattern: Node, value: Value, variables: Variables): boolean | undefined {
  const all = (results: (boolean | undefined)[]): boolean | undefined =>
    results.includes(false) ? false : results.includes(undefined) ? undefined : true;
  const unknown = new Unknown(pattern.line);
  switch (pattern.type) {
    case "name":
      variables.set(pattern.name, value);
      return true;
    case "literal":
      return same(pattern.value, value);
    case "atom":
      return same(new Atom(pattern.name), value);
    case "tuple":
    case "list": {
      const isOpen = value instanceof Unknown || value instanceof Choice ||
        pattern.items.some((item) => argumentsOf(item, "|"));
      const items = pattern.type === "list" ? isList(value) && value : value instanceof Tuple && value.items;
      if (!isOpen && (!items || items.length !== pattern.items.length)) return false;
      const results = pattern.items.map((item, index) =>
        match(item, items && !isOpen ? items[index] : unknown, variables)
      );
      return isOpen ? undefined : all(results);
    }
  }
  const [left, right] = argumentsOf(pattern, "=") ?? [];
  if (right && left.type !== "call") return all([match(left, value, variables), match(right, value, variables)]);
  const [optional] = argumentsOf(pattern, "\\\\") ?? [];
  if (optional?.type === "name") return match(optional, value, variables);
  if (pattern.type === "call") {
    for (const part of pattern.args) if (part.type === "name") variables.set(part.name, unknown);
  }
  return likely(value) === null ? false : undefined;
}
