import { UNKNOWN } from "../../../kit.ts";
import { ExpressionParser, literal, tryParse } from "./expressions.ts";
import type { Line } from "./lexer.ts";
import { MAX_BLOCK_DEPTH } from "./limits.ts";
import type { Block, Expression, Statement } from "./syntax.ts";

const COMPOUND = new Set(["if", "elif", "else", "for", "while", "try", "except", "finally", "with", "def", "class"]);

function dottedName(parser: ExpressionParser): string {
  let name = "";
  while (!parser.endsAt(",", ";", ")", "as", "import")) name += parser.nextSymbol();
  return name;
}

function imports(parser: ExpressionParser, from?: string): Statement[] {
  const statements: Statement[] = [];
  parser.accept("(");
  do {
    const name = dottedName(parser);
    const alias = parser.accept("as") ? parser.nextSymbol() : undefined;
    const [top] = name.split(".");
    const member = name === "*" ? from : from?.endsWith(".") ? from + name : `${from}.${name}`;
    statements.push({ kind: "import", alias: alias ?? top, dotted: from ? member ?? from : alias ? name : top });
  } while (parser.accept(","));
  parser.accept(")");
  return statements;
}

function assignment(parser: ExpressionParser): Statement {
  const parts = [parser.sequence()];
  if (parser.accept(":")) parser.expression();
  if (/^[-+*/%|]=$/.test(parser.symbol)) {
    const value: Expression = {
      kind: "operation",
      operator: parser.nextSymbol(),
      left: parts[0],
      right: parser.sequence(),
    };
    return { kind: "assign", targets: parts, value };
  }
  while (parser.accept("=")) parts.push(parser.sequence());
  return { kind: "assign", targets: parts.slice(0, -1), value: parts[parts.length - 1] };
}

function simple(parser: ExpressionParser): Statement[] {
  if (parser.accept("import")) return imports(parser);
  if (parser.accept("from")) {
    const from = dottedName(parser);
    parser.expect("import");
    return imports(parser, from);
  }
  if (parser.accept("return")) return [{ kind: "return", value: parser.done ? literal(null) : parser.sequence() }];
  if (parser.accept("raise")) return [{ kind: "raise" }];
  if (parser.accept("global")) {
    return [{
      kind: "global",
      names: parser.tokens.slice(parser.at).map(({ text }) => text),
    }];
  }
  // Python 2's `exec code in names` is the call `exec(code, names)`.
  if (!parser.sees("(", 1) && parser.accept("exec")) {
    const code = parser.expression();
    const args = code.kind === "operation" && code.operator === "in" ? [code.left, code.right] : [code];
    const value: Expression = { kind: "call", callee: { kind: "name", name: "exec" }, args, keywords: [], line: 0 };
    return [{ kind: "assign", targets: [], value }];
  }
  return [assignment(parser)];
}

function simpleLine(parser: ExpressionParser): Statement[] {
  const statements: Statement[][] = [];
  while (!parser.done) {
    const target: Expression = { kind: "name", name: parser.symbol };
    const mayAssign = /^(\[|\.|[-+|]?=)$/.test(parser.symbolAt(1));
    const parsed = tryParse(() => simple(parser));
    // A statement that cannot be parsed may have changed the variable that it starts with.
    statements.push(parsed ?? (mayAssign ? [{ kind: "assign", targets: [target], value: UNKNOWN }] : []));
    if (!parsed || !parser.accept(";")) break;
  }
  return statements.flat();
}

/** Parses the header after `keyword`. Returns a function that builds the statements once the body is parsed. */
function header(keyword: string, parser: ExpressionParser): (body: Statement[]) => Statement[] {
  if (keyword === "if" || keyword === "elif" || keyword === "while") {
    const written = parser.expression();
    return (yes) => [{ kind: "if", test: keyword === "while" ? UNKNOWN : written, yes, no: [] }];
  }
  if (keyword === "for") {
    const target = parser.target();
    parser.expect("in");
    const source = parser.sequence();
    return (body) => [{ kind: "for", target, source, body }];
  }
  if (keyword === "def") {
    const name = parser.nextSymbol();
    parser.expect("(");
    const signature = parser.arguments(true);
    if (parser.accept("->")) parser.expression();
    return (body) => [{ kind: "def", name, signature, body }];
  }
  const opened: Statement[] = [];
  while (keyword === "with" && (opened.length === 0 || parser.accept(","))) {
    const value = parser.expression();
    opened.push({ kind: "assign", targets: parser.accept("as") ? [parser.expression()] : [], value });
  }
  while (!parser.endsAt(":")) parser.next();
  return (body) => keyword === "class" ? [] : keyword === "except" ? [{ kind: "except", body }] : [...opened, ...body];
}

class BlockParser {
  #at = 0;
  readonly #lines: readonly Line[];

  constructor(lines: readonly Line[]) {
    this.#lines = lines;
  }

  /** The statements that are indented by more than `outer`. */
  block(outer: number, depth: number): Statement[] {
    const statements: Statement[] = [];
    let otherwise: Statement[] | undefined;
    while (this.#at < this.#lines.length && this.#lines[this.#at].indent > outer) {
      const { indent, tokens } = this.#lines[this.#at++];
      const parser = new ExpressionParser(tokens);
      const keyword = parser.symbol;
      const isCompound = COMPOUND.has(keyword) && depth < MAX_BLOCK_DEPTH;
      const read = isCompound ? this.#compound(parser, indent, depth) : simpleLine(parser);
      const into = keyword === "elif" || keyword === "else" ? otherwise ?? statements : statements;
      for (const statement of read) into.push(statement);
      otherwise = /^(el)?if$/.test(keyword) && read[0]?.kind === "if" ? read[0].no : undefined;
    }
    return statements;
  }

  #compound(parser: ExpressionParser, indent: number, depth: number): Statement[] {
    const keyword = parser.nextSymbol();
    const build = tryParse(() => header(keyword, parser));
    if (build && parser.accept(":")) return build(parser.done ? this.block(indent, depth + 1) : simpleLine(parser));
    // The header cannot be parsed, so it is not known whether the body runs.
    const yes = this.block(indent, depth + 1);
    return keyword === "def" ? [] : [{ kind: "if", test: UNKNOWN, yes, no: [] }];
  }
}

/** Parses the statements that affect values. Classes are left out, and so is whatever cannot be parsed. */
export function parseStatements(lines: readonly Line[]): Block {
  return new BlockParser(lines).block(-1, 0);
}
