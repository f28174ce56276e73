import { posix } from "node:path";
import { followBranches, UNKNOWN } from "../../../kit.ts";
import { ExpressionEvaluator, Scope } from "./evaluator.ts";
import { tokenize } from "./lexer.ts";
import { callFunction, callMethod, type Invocation } from "./library.ts";
import { MAX_NAME_PARTS } from "./limits.ts";
import { parseStatements } from "./statements.ts";
import type { Block, Call, Definition, Statement } from "./syntax.ts";
import {
  asText,
  attribute,
  type Dict,
  either,
  iterate,
  makeList,
  mapAlternatives,
  NONE,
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
export class Script extends ExpressionEvaluator {
  readonly globals = new Scope();
  readonly setups: { readonly keywords: Dict; readonly line: number }[] = [];
  /** The folders that it adds to `sys.path`. */
  readonly searchPaths: string[] = [];
  /** The last line on which each name or whole string appears. */
  readonly mentions = new Map<string, number>();
  /** The line of a string or bracket that is never closed. */
  readonly brokenAt: number | undefined;
  readonly #path: string;
  readonly #folder: string;

  /** `folder` is where the build runs. */
  constructor(source: string, path: string, folder: string) {
    super();
    this.#path = path;
    this.#folder = folder;
    const { lines, brokenAt } = tokenize(source);
    this.brokenAt = brokenAt;
    for (const { tokens } of lines) for (const { text, line } of tokens) this.mentions.set(text, line);
    this.globals.own.set("__file__", toValue(posix.join("/", path)));
    this.globals.own.set("__name__", toValue(posix.basename(path) === "setup.py" ? "__main__" : "module"));
    this.#run(parseStatements(lines), this.globals, []);
  }

  /** Calls one of the file's functions, and returns its result. */
  invoke({ signature, body }: Definition, args: readonly Value[], keywords?: Dict): Value {
    const scope = new Scope(this.globals);
    const given = (name: string, position: number): Value | undefined => keywords?.entries.get(name) ?? args[position];
    for (const [i, parameter] of signature.args.entries()) {
      if (parameter.kind === "name") scope.own.set(parameter.name, given(parameter.name, i) ?? UNKNOWN);
      else if (parameter.kind === "spread") this.bind(parameter.of, makeList(args.slice(i)), scope);
    }
    const hasRest = signature.args.some(({ kind }) => kind === "spread");
    for (const [i, [key, value]] of signature.keywords.entries()) {
      const name = key && asText(this.evaluate(key, scope));
      if (name) {
        scope.own.set(name, given(name, hasRest ? Infinity : signature.args.length + i) ?? this.evaluate(value, scope));
      } else this.bind(value, keywords ?? this.dict([], scope), scope);
    }
    const returned: Value[] = [];
    return this.#run(body, scope, returned) ? either(returned) : either([...returned, NONE]);
  }

  /** Evaluates a block. Returns whether it is sure to leave its function. */
  #run(block: Block, scope: Scope, returned: Value[]): boolean {
    return block.some((statement) => this.budget.step(() => this.#statement(statement, scope, returned), this.isSpent));
  }

  /** Evaluates an `if`. When both sides are followed, each has its own scope, and those that go on are merged. */
  #branch({ test, yes, no }: Extract<Statement, { kind: "if" }>, scope: Scope, returned: Value[]): boolean {
    const continuing = followBranches(truthiness(this.evaluate(test, scope)), (side, certainty) => {
      const isUncertain = certainty !== "sure";
      const branch = isUncertain ? new Scope(scope) : scope;
      return this.uncertainty.maybe(() => this.#run(side ? yes : no, branch, returned), isUncertain) ? [] : [branch];
    }, (first, second) => {
      scope.join([...first, ...second]);
      return [...first, ...second];
    });
    return continuing.length === 0;
  }

  #statement(statement: Statement, scope: Scope, returned: Value[]): boolean {
    switch (statement.kind) {
      case "assign": {
        const value = this.evaluate(statement.value, scope);
        for (const target of statement.targets) this.bind(target, value, scope);
        return false;
      }
      case "if":
        return this.#branch(statement, scope, returned);
      case "for": {
        const { items, isInexact } = iterate(this.evaluate(statement.source, scope));
        return [...items].some((item) => {
          this.bind(statement.target, item, scope);
          return this.isSpent ||
            this.uncertainty.maybe(() => this.#run(statement.body, scope, returned), isInexact ?? false);
        });
      }
      case "except": {
        // A handler usually sets fallbacks, such as a version of "unknown". Keep only its lists, which may add
        // requirements.
        const handler = new Scope(scope);
        this.uncertainty.maybe(() => this.#run(statement.body, handler, []));
        for (const [name, value] of handler.own) {
          if (value.kind === "list") scope.own.set(name, either([scope.bound(name) ?? NONE, value]));
        }
        return false;
      }
      case "return":
        returned.push(this.evaluate(statement.value, scope));
        return true;
      case "raise":
        return true;
      case "global":
        for (const name of statement.names) scope.shared.add(name);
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
    if (dots > 0) return { kind: "import", parts, base: posix.join(this.#path, "../".repeat(dots), ".") };
    return FROM_VERSION_CONTROL.test(parts[0]) ? UNKNOWN : { kind: "import", parts };
  }

  protected override call({ callee, line, ...written }: Call, scope: Scope): Value {
    const owner = callee.kind === "attribute" ? this.evaluate(callee.of, scope) : undefined;
    const name = callee.kind === "attribute" || callee.kind === "name" ? callee.name : "";
    const { items: args } = iterate(this.list(written.args, scope));
    const keywords = this.dict(written.keywords, scope);
    const call: Invocation = { name, args, keywords, folder: this.#folder, isUncertain: !this.uncertainty.isCertain };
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
      return /^(strip|decode|read|splitlines)$/.test(name) && (of.args || of.parts.length > 1)
        ? of
        : apply(attribute(of, name));
    });
  }

  #builtin(call: Invocation, scope: Scope): Value {
    const { name, args } = call;
    if (name !== "exec" && name !== "execfile") {
      return args[0]?.kind === "either"
        ? mapAlternatives(args[0], (first) => callFunction({ ...call, args: args.with(0, first) }))
        : callFunction(call);
    }
    const code = name === "exec" ? args[0] : callFunction({ ...call, name: "open" });
    const names = args.findLast((arg) => arg.kind === "dict");
    if (names) names.rest = code?.kind === "content" ? code : UNKNOWN;
    else if (code?.kind === "content") scope.fallback = this.globals.fallback = code;
    return NONE;
  }
}
