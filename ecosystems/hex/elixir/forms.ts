import type { Evaluator } from "./evaluator.ts";
import { match } from "./patterns.ts";
import { argumentsOf, type Call, type Node, option } from "./syntax.ts";
import { Choice, Closure, isList, isTruthy, likely, Unknown, type Value, type Variables } from "./values.ts";

const MAX_CHOICES = 6;

/** The value of a call whose arguments are not simply evaluated first; `undefined` for any other call. */
export function specialForm(call: Call, variables: Variables, evaluator: Evaluator): Value | undefined {
  const { name, args: [first, second], line } = call;
  const value = (node: Node | undefined): Value => evaluator.value(node, variables);
  const section = (key: string) => (): Value => evaluator.value(option(call, key), evaluator.scope(variables));
  if (!first) return undefined;
  switch (name) {
    case "=": {
      const assigned = value(second);
      match(first, assigned, variables);
      return assigned;
    }
    case "if":
      return branch(value(first), section("do"), section("else"));
    case "unless":
      return branch(value(first), section("else"), section("do"));
    case "||":
    case "or": {
      const left = value(first);
      if (left instanceof Unknown) return new Choice(value(second), left);
      return branch(
        left,
        () => left instanceof Choice && !isTruthy(likely(left)) ? left.other : left,
        () => value(second),
      );
    }
    case "&&":
    case "and":
      return branch(value(first), () => value(second), () => false);
    case "case": {
      const body = option(call, "do");
      return body?.type === "clauses"
        ? evaluator.choose(body.clauses, [value(first)], variables, line)
        : new Unknown(line);
    }
    case "cond": {
      const body = option(call, "do");
      const clauses = body?.type === "clauses" ? body.clauses.slice(0, 20) : [];
      return clauses.reduceRight<() => Value>(
        (rest, clause) => () => branch(value(clause.patterns[0]), () => value(clause.body), rest),
        () => [],
      )();
    }
    case "for":
      return comprehension(call, variables, evaluator);
    case "&":
      return capture(first, variables);
    case "apply":
      return evaluator.apply(value(first), call.args.slice(1).map(value), line);
    case "then":
      return evaluator.apply(value(second), [value(first)], line);
    case "Enum.map":
    case "Enum.flat_map":
    case "Enum.filter":
    case "Enum.reject": {
      const callee = value(second);
      return each(value(first), line, (item) => {
        const result = evaluator.apply(callee, [item], line);
        if (name.endsWith("map")) return name === "Enum.map" ? [result] : result;
        return name === "Enum.filter" ? branch(result, () => [item], () => []) : branch(result, () => [], () => [item]);
      });
    }
  }
}

function branch(condition: Value, yes: () => Value, no: () => Value): Value {
  const truth = isTruthy(likely(condition));
  const [taken, other] = truth === false ? [no, yes] : [yes, no];
  return truth === undefined || condition instanceof Choice ? new Choice(taken(), other()) : taken();
}

/** The lists that `expand` gives for a list's items, joined. */
function each(source: Value, line: number, expand: (item: Value) => Value, depth = 0): Value {
  if (source instanceof Choice && depth < MAX_CHOICES) {
    const [first, other] = [source.likely, source.other].map((one) =>
      each(isList(one) ? one : [one], line, expand, depth + 1)
    );
    return new Choice(first, other);
  }
  if (!isList(source)) return source instanceof Unknown ? source : new Unknown(line);
  return source.flatMap((item) =>
    item instanceof Choice || item instanceof Unknown ? each(item, line, expand, depth) : expand(item)
  );
}

function comprehension(call: Call, outer: Variables, evaluator: Evaluator): Value {
  const steps = call.args.filter((arg) => arg.type !== "list");
  const from = (index: number, variables: Variables): Value => {
    if (index === steps.length) return [evaluator.value(option(call, "do"), variables)];
    const [pattern, source] = argumentsOf(steps[index], "<-") ?? [];
    if (!source) return branch(evaluator.value(steps[index], variables), () => from(index + 1, variables), () => []);
    return each(evaluator.value(source, variables), call.line, (item) => {
      const inner = evaluator.scope(variables);
      return match(pattern, item, inner) === false ? [] : from(index + 1, inner);
    });
  };
  return steps.length > 8 ? new Unknown(call.line) : from(0, outer);
}

/** `&1`, `&name/1` or `&{&1, "~> 1.0"}`. */
function capture(body: Node, variables: Variables): Value {
  const { line } = body;
  if (body.type === "literal") return variables.get(`&${body.value}`) ?? new Unknown(line);
  const argument: Node = { type: "name", name: "&1", line };
  const [named] = argumentsOf(body, "/") ?? [];
  const isNamed = named?.type === "name" || named?.type === "call";
  return new Closure([{
    patterns: [argument],
    body: isNamed ? { type: "call", name: named.name, args: [argument], line } : body,
  }], variables);
}
