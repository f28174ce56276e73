import { ExpressionParser, literal } from "./expressions.ts";
import type { Line } from "./lexer.ts";
import type { Block, Expression, Statement } from "./syntax.ts";

const MAX_DEPTH = 40;
const UNREAD: Expression = { kind: "unknown" };
const COMPOUND = new Set(["if", "elif", "else", "for", "while", "try", "except", "finally", "with", "def", "class"]);

function dottedName(parser: ExpressionParser): string {
  let name = "";
  while (!["", ",", ";", ")", "as", "import"].includes(parser.peek())) name += parser.next();
  return name;
}

function imports(parser: ExpressionParser, from?: string): Statement[] {
  const statements: Statement[] = [];
  parser.take("(");
  do {
    const name = dottedName(parser);
    const alias = parser.take("as") ? parser.next() : undefined;
    const [top] = name.split(".");
    const member = name === "*" ? from : from?.endsWith(".") ? from + name : `${from}.${name}`;
    statements.push({ kind: "import", alias: alias ?? top, dotted: from ? member ?? from : alias ? name : top });
  } while (parser.take(","));
  parser.take(")");
  return statements;
}

function assignment(parser: ExpressionParser): Statement {
  const parts = [parser.sequence()];
  if (parser.take(":")) parser.expression();
  if (/^[-+*/%|]=$/.test(parser.peek())) {
    const value: Expression = { kind: "operation", operator: parser.next(), left: parts[0], right: parser.sequence() };
    return { kind: "assign", targets: parts, value };
  }
  while (parser.take("=")) parts.push(parser.sequence());
  return { kind: "assign", targets: parts.slice(0, -1), value: parts[parts.length - 1] };
}

function simple(parser: ExpressionParser): Statement[] {
  if (parser.take("import")) return imports(parser);
  if (parser.take("from")) {
    const from = dottedName(parser);
    parser.expect("import");
    return imports(parser, from);
  }
  if (parser.take("return")) return [{ kind: "return", value: parser.peek() ? parser.sequence() : literal(null) }];
  if (parser.take("raise")) return [{ kind: "raise" }];
  if (parser.take("global")) return [{ kind: "global", names: parser.rest().map(({ text }) => text) }];
  // Python 2's `exec code in names` is the call `exec(code, names)`.
  if (parser.peek() === "exec" && parser.peek(1) !== "(" && parser.next()) {
    const code = parser.expression();
    const args = code.kind === "operation" && code.operator === "in" ? [code.left, code.right] : [code];
    const value: Expression = { kind: "call", callee: { kind: "name", name: "exec" }, args, keywords: [], line: 0 };
    return [{ kind: "assign", targets: [], value }];
  }
  return [assignment(parser)];
}

function simpleLine(parser: ExpressionParser): Statement[] {
  const statements: Statement[][] = [];
  do {
    const first = parser.peek();
    const assigns = /^(\[|\.|[-+|]?=)$/.test(parser.peek(1));
    try {
      if (first) statements.push(simple(parser));
    } catch {
      // What an unreadable line may have changed is no longer known.
      if (assigns) statements.push([{ kind: "assign", targets: [{ kind: "name", name: first }], value: UNREAD }]);
      break;
    }
  } while (parser.take(";"));
  return statements.flat();
}

/** Reads the header after `keyword`, and gives what makes statements of its body. */
function header(keyword: string, parser: ExpressionParser): (body: Statement[]) => Statement[] {
  if (keyword === "if" || keyword === "elif" || keyword === "while") {
    const written = parser.expression();
    return (yes) => [{ kind: "if", test: keyword === "while" ? UNREAD : written, yes, no: [] }];
  }
  if (keyword === "for") {
    const target = parser.target();
    parser.expect("in");
    const source = parser.sequence();
    return (body) => [{ kind: "for", target, source, body }];
  }
  if (keyword === "def") {
    const name = parser.next();
    parser.expect("(");
    const signature = parser.arguments(true);
    if (parser.take("->")) parser.expression();
    return (body) => [{ kind: "def", name, signature, body }];
  }
  const opened: Statement[] = [];
  while (keyword === "with" && (opened.length === 0 || parser.take(","))) {
    const value = parser.expression();
    opened.push({ kind: "assign", targets: parser.take("as") ? [parser.expression()] : [], value });
  }
  while (![":", ""].includes(parser.peek())) parser.next();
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
      const keyword = parser.peek();
      const isCompound = COMPOUND.has(keyword) && depth < MAX_DEPTH;
      const read = isCompound ? this.#compound(parser, indent, depth) : simpleLine(parser);
      const into = keyword === "elif" || keyword === "else" ? otherwise ?? statements : statements;
      for (const statement of read) into.push(statement);
      otherwise = /^(el)?if$/.test(keyword) && read[0]?.kind === "if" ? read[0].no : undefined;
    }
    return statements;
  }

  #compound(parser: ExpressionParser, indent: number, depth: number): Statement[] {
    let wrap: (body: Statement[]) => Statement[];
    const keyword = parser.next();
    try {
      wrap = header(keyword, parser);
      parser.expect(":");
    } catch {
      const yes = this.block(indent, depth + 1);
      return keyword === "def" ? [] : [{ kind: "if", test: UNREAD, yes, no: [] }];
    }
    return wrap(parser.peek() ? simpleLine(parser) : this.block(indent, depth + 1));
  }
}

/** The statements that bear on values. Classes are left out, and so is whatever cannot be read. */
export function parseStatements(lines: readonly Line[]): Block {
  return new BlockParser(lines).block(-1, 0);
}
