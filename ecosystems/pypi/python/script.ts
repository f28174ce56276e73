import { posix } from "node:path";
import { allTrue, Budget, negate, Uncertainty, UNKNOWN } from "../../../kit.ts";
import type { Call, Comprehension, Expression, Pair } from "./expressions.ts";
import { tokenize } from "./lexer.ts";
import { callFunction, callMethod, type Invocation, setEntry } from "./library.ts";
import { ITEMS_PER_STEP, MAX_DEPTH, MAX_ITEMS, MAX_NAME_PARTS, MAX_STEPS } from "./limits.ts";
import { Scope } from "./scope.ts";
import { type Block, type Definition, parseStatements, type Statement } from "./statements.ts";
import {
  alternatives,
  asText,
  attribute,
  type Dict,
  either,
  iterate,
  joinValues,
  makeList,
  mapAlternatives,
  merge,
  NONE,
  operate,
  slice,
  toValue,
  truthiness,
  type Value,
} from "./values.ts";

/** Modules that are never looked for in the tree. `library.ts` models those of their functions that matter. */
const LIBRARY =
  /^(os|posixpath|io|codecs|re|ast|sys|pathlib|json|toml|tomli|tomllib|imp|importlib\w*|runpy|itertools|collections|copy|textwrap|subprocess|packaging|distutils|setuptools|pkg_resources)$/;
/** Modules that compute the version from version control, so that anything imported from them is unknown. */
const FROM_VERSION_CONTROL = /^(versioneer|setuptools_scm|versioningit|dunamai|pbr|miniver|vcversioner)$/;

/** Evaluates one Python file, to find its variables and its calls of `setup()`. It runs no code and reads no file. */
export class Script {
  readonly globals = new Scope();
  readonly setups: { readonly keywords: Dict; readonly line: number }[] = [];
  /** The folders that it adds to `sys.path`. */
  readonly searchPaths: string[] = [];
  /** The last line on which each name or whole string appears. */
  readonly mentions = new Map<string, number>();
  /** The line of a string or bracket that is never closed. */
  readonly brokenAt: number | undefined;
  readonly #budget = new Budget(MAX_STEPS, MAX_DEPTH);
  readonly #uncertainty = new Uncertainty();

  /** `folder` is where the build runs. */
  constructor(source: string, readonly path: string, readonly folder: string) {
    const { lines, brokenAt } = tokenize(source);
    this.brokenAt = brokenAt;
    for (const { tokens } of lines) for (const { text, line } of tokens) this.mentions.set(text, line);
    this.globals.own.set("__file__", toValue(posix.join("/", path)));
    this.globals.own.set("__name__", toValue(posix.basename(path) === "setup.py" ? "__main__" : "module"));
    this.#run(parseStatements(lines), this.globals, []);
  }

  /** Whether the steps ran out. Code was then skipped, so no value can be trusted. */
  get isSpent(): boolean {
    return this.#budget.isSpent;
  }

  /** Calls one of the file's functions, and returns its result. */
  invoke({ signature, body }: Definition, args: readonly Value[], keywords?: Dict): Value {
    const scope = new Scope(this.globals);
    const given = (name: string, position: number): Value | undefined => keywords?.entries.get(name) ?? args[position];
    for (const [i, parameter] of signature.args.entries()) {
      if (parameter.kind === "name") scope.own.set(parameter.name, given(parameter.name, i) ?? UNKNOWN);
      else if (parameter.kind === "spread") this.#bind(parameter.of, makeList(args.slice(i)), scope);
    }
    const hasRest = signature.args.some(({ kind }) => kind === "spread");
    for (const [i, [key, value]] of signature.keywords.entries()) {
      const name = key && asText(this.#evaluate(key, scope));
      const position = hasRest ? Infinity : signature.args.length + i;
      if (name) scope.own.set(name, given(name, position) ?? this.#evaluate(value, scope));
      else this.#bind(value, keywords ?? this.#dict([], scope), scope);
    }
    const returned: Value[] = [];
    return this.#run(body, scope, returned) ? either(returned) : either([...returned, NONE]);
  }

  /** Evaluates a block. Returns whether it is sure to leave its function. */
  #run(block: Block, scope: Scope, returned: Value[]): boolean {
    return block.some((statement) =>
      this.#budget.step(() => this.#statement(statement, scope, returned), this.isSpent)
    );
  }

  /** Evaluates an `if`. When both sides are followed, each has its own scope, and those that go on are merged. */
  #branch({ test, yes, no }: Extract<Statement, { kind: "if" }>, scope: Scope, returned: Value[]): boolean {
    const truth = truthiness(this.#evaluate(test, scope));
    if (truth !== undefined) return this.#run(truth ? yes : no, scope, returned);
    const continuing = [yes, no].flatMap((block) => {
      const branch = new Scope(scope);
      return this.#uncertainty.maybe(() => this.#run(block, branch, returned)) ? [] : [branch];
    });
    scope.join(continuing);
    return continuing.length === 0;
  }

  #statement(statement: Statement, scope: Scope, returned: Value[]): boolean {
    switch (statement.kind) {
      case "assign": {
        const value = this.#evaluate(statement.value, scope);
        for (const target of statement.targets) this.#bind(target, value, scope);
        return false;
      }
      case "if":
        return this.#branch(statement, scope, returned);
      case "for": {
        const { items, isInexact } = iterate(this.#evaluate(statement.source, scope));
        return [...items].some((item) => {
          this.#bind(statement.target, item, scope);
          return this.isSpent ||
            this.#uncertainty.maybe(() => this.#run(statement.body, scope, returned), isInexact ?? false);
        });
      }
      case "except": {
        // A handler usually sets fallbacks, such as a version of "unknown". Keep only its lists, which may add
        // requirements.
        const handler = new Scope(scope);
        this.#uncertainty.maybe(() => this.#run(statement.body, handler, []));
        for (const [name, value] of handler.own) {
          if (value.kind === "list") scope.own.set(name, either([scope.bound(name) ?? NONE, value]));
        }
        return false;
      }
      case "return":
        returned.push(this.#evaluate(statement.value, scope));
        return true;
      case "raise":
        return true;
      case "global":
        for (const { text } of statement.names) scope.shared.add(text);
        return false;
      case "import":
        if (statement.alias !== "*") scope.own.set(statement.alias, this.#imported(statement.dotted));
        else if (!LIBRARY.test(statement.dotted.split(".")[0])) scope.fallback = this.#imported(statement.dotted);
        return false;
      case "def":
        scope.own.set(statement.name, { kind: "function", definition: statement });
        return false;
    }
  }

  #imported(dotted: string): Value {
    const parts = dotted.split(".").filter(Boolean).slice(0, MAX_NAME_PARTS);
    const dots = /^\.*/.exec(dotted)?.[0].length ?? 0;
    if (dots > 0) return { kind: "import", parts, base: posix.join(this.path, "../".repeat(dots), ".") };
    return FROM_VERSION_CONTROL.test(parts[0]) ? UNKNOWN : { kind: "import", parts };
  }

  #evaluate(expression: Expression, scope: Scope): Value {
    const value = this.#budget.step(() => this.#expression(expression, scope), UNKNOWN);
    const size = value.kind === "list" ? value.items.length : value.kind === "dict" ? value.entries.size : 0;
    this.#budget.spend(Math.floor(size / ITEMS_PER_STEP));
    return value;
  }

  #expression(expression: Expression, scope: Scope): Value {
    const evaluate = (inner: Expression): Value => this.#evaluate(inner, scope);
    switch (expression.kind) {
      case "literal":
        return toValue(expression.value);
      case "name":
        return scope.get(expression.name);
      case "attribute":
        return mapAlternatives(evaluate(expression.of), (of) => attribute(of, expression.name));
      case "index":
        return operate("[]", evaluate(expression.of), evaluate(expression.at));
      case "slice": {
        const { of, from, to } = expression;
        return slice(evaluate(of), from && evaluate(from), to && evaluate(to));
      }
      case "list":
        return this.#list(expression.items, scope);
      case "template":
        return joinValues(expression.items.map(evaluate), "");
      case "dict":
        return this.#dict(expression.pairs, scope);
      case "not":
        return toValue(negate(truthiness(evaluate(expression.of))));
      case "operation":
        return this.#operation(expression.operator, evaluate(expression.left), () => evaluate(expression.right));
      case "choice": {
        const { test, yes, no } = expression;
        const truth = truthiness(evaluate(test));
        return truth === undefined ? either([yes, no].map(evaluate)) : evaluate(truth ? yes : no);
      }
      case "call":
        return this.#call(expression, scope);
      case "comprehension":
        return this.#comprehension(expression, scope);
      default:
        return UNKNOWN;
    }
  }

  #operation(operator: string, left: Value, right: () => Value): Value {
    if (operator !== "and" && operator !== "or") return operate(operator, left, right());
    const truth = truthiness(left);
    if (truth !== undefined) return truth === (operator === "or") ? left : right();
    const other = right();
    return operator === "and" && truthiness(other) === false ? other : either([left, other]);
  }

  #list(written: readonly Expression[], scope: Scope): Value {
    const items: Value[] = [];
    let isInexact = false;
    for (const item of written) {
      const spread = item.kind === "spread" ? iterate(this.#evaluate(item.of, scope)) : undefined;
      isInexact ||= spread?.isInexact ?? false;
      if (items.push(...spread?.items ?? [this.#evaluate(item, scope)]) > MAX_ITEMS) return UNKNOWN;
    }
    return makeList(items, isInexact);
  }

  #dict(pairs: readonly Pair[], scope: Scope): Dict {
    const dict: Dict = { kind: "dict", entries: new Map() };
    for (const [key, written] of pairs) {
      const value = this.#evaluate(written, scope);
      const isUncertain = value.kind === "either";
      if (key) setEntry(dict, asText(this.#evaluate(key, scope)), value);
      else for (const option of alternatives(value)) merge(dict, option, (k, v) => setEntry(dict, k, v, isUncertain));
    }
    return dict;
  }

  #comprehension({ key, element, target, source, tests }: Comprehension, outer: Scope): Value {
    const scope = new Scope(outer);
    const list = iterate(this.#evaluate(source, outer));
    const dict: Dict = { kind: "dict", entries: new Map() };
    const items: Value[] = [];
    let isInexact = list.isInexact;
    for (const item of [...list.items]) {
      this.#bind(target, item, scope);
      const isKept = allTrue(tests.map((test) => truthiness(this.#evaluate(test, scope))));
      if (isKept === false) continue;
      const made = iterate(this.#list([element], scope));
      isInexact ||= isKept === undefined || made.isInexact;
      if (key) setEntry(dict, asText(this.#evaluate(key, scope)), made.items[0] ?? UNKNOWN);
      else if (items.push(...made.items) > MAX_ITEMS || this.isSpent) return UNKNOWN;
    }
    return key ? dict : makeList(items, isInexact);
  }

  /** Assigns to a name, a key or a tuple of them. */
  #bind(target: Expression, value: Value, scope: Scope): void {
    if (target.kind === "name") scope.set(target.name, value, !this.#uncertainty.isCertain);
    else if (target.kind === "list") {
      for (const [i, item] of target.items.entries()) {
        this.#budget.step(() => this.#bind(item, operate("[]", value, toValue(i)), scope), undefined);
      }
    } else if (target.kind === "index") {
      const key = asText(this.#evaluate(target.at, scope));
      for (const of of alternatives(this.#evaluate(target.of, scope))) {
        if (of.kind === "dict") setEntry(of, key, value, !this.#uncertainty.isCertain);
        else if (of.kind === "list") of.isInexact = true;
      }
    }
  }

  #call({ callee, line, ...written }: Call, scope: Scope): Value {
    const owner = callee.kind === "attribute" ? this.#evaluate(callee.of, scope) : undefined;
    const name = callee.kind === "attribute" || callee.kind === "name" ? callee.name : "";
    const { items: args } = iterate(this.#list(written.args, scope));
    const keywords = this.#dict(written.keywords, scope);
    const call: Invocation = { name, args, keywords, folder: this.folder, isUncertain: !this.#uncertainty.isCertain };
    const apply = (target: Value | undefined): Value => {
      if (target?.kind === "function") return this.invoke(target.definition, args, keywords);
      const last = target?.kind === "import" ? target.parts[target.parts.length - 1] : name;
      if (last === "setup" && (!owner || keywords.entries.size > 0 || keywords.rest || args.length === 0)) {
        this.setups.push({ keywords, line });
        return NONE;
      }
      if (target?.kind !== "import") return this.#builtin(call, scope);
      if (target.base !== undefined || !LIBRARY.test(target.parts[0])) return { ...target, args };
      if (/^sys\.path\.(insert|append)$/.test(target.parts.join("."))) this.searchPaths.push(asText(args.at(-1)) ?? "");
      return this.#builtin({ ...call, name: last }, scope);
    };
    if (!owner) {
      return callee.kind === "name" && scope.bound(name) ? mapAlternatives(scope.get(name), apply) : apply(undefined);
    }
    return mapAlternatives(owner, (of) => {
      if (of.kind !== "import") return callMethod(of, { ...call, isUncertain: call.isUncertain || owner !== of });
      const keepsValue = /^(strip|decode|read|splitlines)$/.test(name) && (of.args || of.parts.length > 1);
      return keepsValue ? of : apply(attribute(of, name));
    });
  }

  #builtin(call: Invocation, scope: Scope): Value {
    const { name, args } = call;
    if (name !== "exec" && name !== "execfile") {
      if (args.length === 0) return callFunction(call);
      return mapAlternatives(args[0], (first) => callFunction({ ...call, args: args.with(0, first) }));
    }
    const code = name === "exec" ? args[0] : callFunction({ ...call, name: "open" });
    const names = args.findLast((arg) => arg.kind === "dict");
    if (names) names.rest = code?.kind === "content" ? code : UNKNOWN;
    else if (code?.kind === "content") scope.fallback = this.globals.fallback = code;
    return NONE;
  }
}
