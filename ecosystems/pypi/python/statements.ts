import { UNKNOWN } from "../../../kit.ts";
import { type Call, type Expression, ExpressionParser, literal, tryParse } from "./expressions.ts";
import type { Line, Token } from "./lexer.ts";
import { MAX_BLOCK_DEPTH } from "./limits.ts";

export interface Definition {
  readonly kind: "def";
  readonly name: string;
  /** The parameters, as a call would write them: `a`, `*rest`, `b=1`, `**options`. */
  readonly signature: Pick<Call, "args" | "keywords">;
  readonly body: Block;
}

export type Statement =
  /** With no targets, an expression statement. */
  | { readonly kind: "assign"; readonly targets: readonly Expression[]; readonly value: Expression }
  | { readonly kind: "if"; readonly test: Expression; readonly yes: Block; readonly no: Statement[] }
  | { readonly kind: "for"; readonly target: Expression; readonly source: Expression; readonly body: Block }
  | { readonly kind: "except"; readonly body: Block }
  | { readonly kind: "return"; readonly value: Expression }
  | { readonly kind: "raise" }
  | { readonly kind: "global"; readonly names: readonly Token[] }
  /** `alias` is `*` for all of a module's names. */
  | { readonly kind: "import"; readonly alias: string; readonly dotted: string }
  | Definition;

export type Block = readonly Statement[];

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
    const [operator] = parser.nextSymbol();
    const value: Expression = { kind: "operation", operator, left: parts[0], right: parser.sequence() };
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
  if (parser.accept("global")) return [{ kind: "global", names: parser.tokens.slice(parser.at) }];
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

/** Parses a statement that has a body, from after its `keyword`. `indented` parses the lines below it. */
function compound(keyword: string, parser: ExpressionParser, indented: () => Statement[]): Statement[] {
  const body = (): Statement[] => {
    parser.expect(":");
    return parser.done ? indented() : simpleLine(parser);
  };
  if (keyword === "if" || keyword === "elif" || keyword === "while") {
    const test = parser.expression();
    return [{ kind: "if", test: keyword === "while" ? UNKNOWN : test, yes: body(), no: [] }];
  }
  if (keyword === "for") {
    const target = parser.target();
    parser.expect("in");
    return [{ kind: "for", target, source: parser.sequence(), body: body() }];
  }
  if (keyword === "def") {
    const name = parser.nextSymbol();
    parser.expect("(");
    const signature = parser.arguments(true);
    if (parser.accept("->")) parser.expression();
    return [{ kind: "def", name, signature, body: body() }];
  }
  const opened: Statement[] = [];
  while (keyword === "with" && (opened.length === 0 || parser.accept(","))) {
    const value = parser.expression();
    opened.push({ kind: "assign", targets: parser.accept("as") ? [parser.expression()] : [], value });
  }
  while (!parser.endsAt(":")) parser.next();
  const statements = [...opened, ...body()];
  if (keyword === "except") return [{ kind: "except", body: statements }];
  return keyword === "class" ? [] : statements;
}

/** Parses the statements that affect values. Classes are left out, and so is whatever cannot be parsed. */
export function parseStatements(lines: readonly Line[]): Block {
  let at = 0;
  return block(-1, 0);

  /** The statements that are indented by more than `outer`. */
  function block(outer: number, depth: number): Statement[] {
    const statements: Statement[] = [];
    let otherwise: Statement[] | undefined;
    while (at < lines.length && lines[at].indent > outer) {
      const { indent, tokens } = lines[at++];
      const parser = new ExpressionParser(tokens);
      const keyword = parser.symbol;
      const isCompound = COMPOUND.has(keyword) && depth < MAX_BLOCK_DEPTH;
      const read = isCompound ? tryCompound(parser, () => block(indent, depth + 1)) : simpleLine(parser);
      const into = keyword === "elif" || keyword === "else" ? otherwise ?? statements : statements;
      for (const statement of read) into.push(statement);
      otherwise = /^(el)?if$/.test(keyword) && read[0]?.kind === "if" ? read[0].no : undefined;
    }
    return statements;
  }
}

/** If the header cannot be parsed, it is not known whether the body runs. */
function tryCompound(parser: ExpressionParser, indented: () => Statement[]): Statement[] {
  const keyword = parser.nextSymbol();
  const parsed = tryParse(() => compound(keyword, parser, indented));
  if (parsed) return parsed;
  const yes = indented();
  return keyword === "def" ? [] : [{ kind: "if", test: UNKNOWN, yes, no: [] }];
}
