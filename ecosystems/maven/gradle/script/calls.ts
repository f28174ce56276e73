import { Closure } from "./closure.ts";
import type { Evaluator } from "./evaluator.ts";
import { libraryFunction, libraryMethod, propertyOf } from "./methods.ts";
import { Scope } from "./scope.ts";
import { type CallNode, literal, member, type Node, type Variable } from "./syntax.ts";
import { Block, type Call, firstAnswer, flatten, textOf, Thing, UNKNOWN, type Value } from "./values.ts";

export function evaluateCall(node: CallNode, scope: Scope, evaluator: Evaluator): Value {
  const { callee } = node;
  const target = callee.kind === "member" ? evaluator.value(callee.target, scope) : undefined;
  const name = callee.kind === "name"
    ? callee.name
    : textOf(evaluator.value(callee.kind === "member" ? callee.key : callee, scope));
  const args = node.args.map((arg) => evaluator.value(arg, scope));
  const last = args.at(-1);
  const block = last instanceof Block ? last : undefined;
  const named = evaluator.table(node.named, scope);
  const call = {
    name,
    args: block ? args.slice(0, -1) : args,
    named,
    block,
    type: node.type,
    site: evaluator.site(scope, node.line),
  };
  evaluator.spendOn(target, flatten(args));
  const result = target === undefined
    ? callFunction(call, scope, evaluator)
    : callMethod(target, call, scope, evaluator);
  if (result !== undefined) return result;
  block?.run([UNKNOWN], { inDoubt: true });
  return UNKNOWN;
}

function callFunction(call: Call, scope: Scope, evaluator: Evaluator): Value | undefined {
  const local = scope.variable(call.name);
  // Inside a plugin class's `apply`, that name means Gradle's.
  if (local instanceof Closure && call.name !== "apply") return local.invoke(call, scope.receivers);
  return firstAnswer(
    () => scope.ask((receiver) => receiver.call?.(call)),
    () => libraryFunction(call),
    () => invoke(scope.ask((receiver) => receiver.get?.(call.name)), call, scope.receivers),
    // Builds often wrap `implementation` in a helper of that name, which says no more than the call itself.
    () =>
      /(?:implementation|api|only|kapt|ksp)$/i.test(call.name)
        ? undefined
        : invoke(evaluator.globals.get(call.name), call, scope.receivers),
    () => scope.ask((receiver) => receiver.guessCall?.(call)),
  );
}

function callMethod(target: Value, call: Call, scope: Scope, evaluator: Evaluator): Value | undefined {
  const thing = target instanceof Thing ? target : undefined;
  const extension = scope.variable(call.name) ?? evaluator.globals.get(call.name);
  return firstAnswer(
    () => thing?.call?.(call),
    () => invoke(target instanceof Map ? target.get(call.name) : thing?.get?.(call.name), call, scope.receivers),
    () => libraryMethod(target, call),
    () => thing && extension instanceof Closure && extension.isExtension ? extension.invoke(call, [thing]) : undefined,
    () => thing?.guessCall?.(call),
  );
}

function invoke(callee: Value | undefined, call: Call, callers: readonly Thing[]): Value | undefined {
  if (callee instanceof Closure) return callee.invoke(call, callers);
  // A class's constructor: its constants are the instance's too.
  return callee instanceof Scope ? callee : undefined;
}

/** The value of Kotlin's `val name by …`. */
export function evaluateDelegate(
  { names: [name], line }: Variable,
  delegate: Node,
  scope: Scope,
  evaluator: Evaluator,
): Value {
  const source = delegate.kind === "call" ? delegate.callee : delegate;
  const word = source.kind === "name"
    ? source.name
    : source.kind === "member"
    ? textOf(evaluator.value(source.key, scope))
    : "";
  if (["getting", "creating", "existing", "registering"].includes(word)) {
    const callee: Node = source.kind === "member" ? member(source.target, "named") : { kind: "name", name: "named" };
    const blocks = delegate.kind === "call" ? delegate.args.filter(({ kind }) => kind === "lambda") : [];
    return evaluator.value({ kind: "call", callee, args: [literal(name), ...blocks], named: [], line }, scope);
  }
  if (delegate.kind !== "call") return propertyOf(evaluator.value(delegate, scope), name);
  if (word !== "extra") return evaluator.value(delegate, scope);
  const given = delegate.args.length > 0 ? evaluator.value(delegate.args[0], scope) : UNKNOWN;
  const value = given instanceof Block ? given.run([]) : given;
  const extra = evaluator.value(source, scope);
  if (extra instanceof Thing) extra.set?.(name, value, evaluator.site(scope, line));
  return value;
}
