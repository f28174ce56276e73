import assert from "node:assert/strict";
import {
  allTrue,
  anyTrue,
  Budget,
  catchScriptError,
  commonValue,
  followBranches,
  GAP,
  joinText,
  lessCertain,
  mergeVariables,
  nameTable,
  negate,
  Scanner,
  ScriptError,
  TokenCursor,
  Uncertainty,
  UnexpectedToken,
  UNKNOWN,
  Unknown,
} from "../../../kit.ts";

Deno.test("Scanner: consumes only what comes next, and counts lines", () => {
  const scanner = new Scanner("gem\n\n  42 rest");
  assert.equal(scanner.take(/\d+/y), undefined);
  assert.ok(scanner.sees("gem") && scanner.sees(/\w+/y));
  assert.equal(scanner.take("gem"), "gem");
  assert.equal(scanner.take(/\d*/y), "");
  assert.equal(scanner.match(/\s+(?<number>\d+)/y)?.groups?.number, "42");
  assert.deepEqual([scanner.at, scanner.line, scanner.peek(), scanner.peek(-1), scanner.done], [9, 3, " ", "2", false]);
  assert.equal(scanner.next(Infinity), " rest");
  assert.deepEqual([scanner.done, scanner.peek(), scanner.next(), scanner.match(/./y)], [true, "", "", undefined]);
});

function token(text: string, kind = "word", line = 1) {
  return { kind, text, line };
}

class Cursor extends TokenCursor<ReturnType<typeof token>> {
  protected override isSymbol({ kind }: ReturnType<typeof token>): boolean {
    return kind === "word";
  }
}

Deno.test("TokenCursor: a string is not taken for a keyword", () => {
  const cursor = new Cursor([token("end", "string"), token("\n", "newline"), token("end", "word", 2)], undefined, 5);
  assert.deepEqual([cursor.accept("end"), cursor.symbol, cursor.sees("end", 2)], [false, "", true]);
  assert.equal(cursor.next()?.kind, "string");
  assert.equal(cursor.unexpected().message, "unexpected newline");
  cursor.skipAll("newline");
  assert.ok(cursor.accept("end"));
  assert.deepEqual([cursor.done, cursor.next(), cursor.at, cursor.line], [true, undefined, 3, 2]);
});

Deno.test("TokenCursor: a missing closer is reported at its opener, and a wrong token where it is", () => {
  const cursor = new TokenCursor([token("("), token("]", "word", 2)], token("", "end", 3), 5);
  const opener = cursor.next();
  assert.throws(() => cursor.expect(")", opener), new UnexpectedToken("unexpected `]`", 2));
  cursor.next();
  assert.throws(() => cursor.expect(")", opener), new ScriptError("`(` has no `)`", 1));
  assert.throws(() => cursor.expect(")"), new UnexpectedToken("unexpected end of file", 3));
});

Deno.test("TokenCursor: nesting stops at the limit, counted from the outer cursor's depth", () => {
  const cursor = new TokenCursor([], undefined, 5, 2);
  let levels = 0;
  const rule = (): number => cursor.nested(() => ++levels + rule());
  assert.throws(rule, /nested too deeply/);
  assert.deepEqual([levels, cursor.depth], [3, 2]);
});

Deno.test("Budget: ends recursion, and later steps still run", () => {
  const budget = new Budget(100, 5);
  const recurse = (): number => budget.step(() => 1 + recurse(), 0);
  assert.deepEqual([recurse(), recurse(), budget.skipped, budget.isSpent], [5, 5, 2, false]);
});

Deno.test("Budget: no step runs once it is spent", () => {
  const budget = new Budget(10, 5);
  budget.spend(8);
  assert.deepEqual([1, 2, 3, 4].map((n) => budget.step(() => n, 0)), [1, 2, 0, 0]);
  assert.ok(budget.isSpent);
});

Deno.test("joinText: keeps the known parts of an unknown string, and refuses a long one", () => {
  assert.equal(joinText(["a", "b"], ":", 10), "a:b");
  assert.deepEqual(joinText(["a", undefined], ":", 10), new Unknown(undefined, `a:${GAP}`));
  assert.equal(joinText([undefined], "", 10), UNKNOWN);
  assert.equal(joinText(["abcdef", "ghijkl"], "", 10), UNKNOWN);
});

Deno.test("logic: an unknown outcome matters only if nothing else decides", () => {
  assert.deepEqual([true, false, undefined].map(negate), [false, true, undefined]);
  const cases = [[], [true, undefined], [false, undefined], [true, false]];
  assert.deepEqual(cases.map(anyTrue), [false, true, undefined, true]);
  assert.deepEqual(cases.map(allTrue), [true, undefined, false, false]);
  assert.deepEqual([lessCertain("sure", "maybe"), lessCertain("unlikely", "likely")], ["maybe", "unlikely"]);
});

for (
  const [truth, options, order, result] of [
    [false, {}, [false], "false sure"],
    [undefined, {}, [true, false], "true maybe, false maybe"],
    [true, { isAssumed: true }, [true, false], "true likely, false unlikely"],
    [false, { isAssumed: true }, [true, false], "false likely, true unlikely"],
    [false, { isAssumed: true, likelyFirst: true }, [false, true], "false likely, true unlikely"],
  ] as const
) {
  Deno.test(`followBranches: ${truth} with ${JSON.stringify(options)}`, () => {
    const followed: boolean[] = [];
    const follow = (side: boolean, certainty: string) => {
      followed.push(side);
      return `${side} ${certainty}`;
    };
    assert.equal(followBranches(truth, follow, (a, b) => `${a}, ${b}`, options), result);
    assert.deepEqual(followed, order);
  });
}

Deno.test("commonValue: what branches disagree on is unknown", () => {
  const partial = () => new Unknown(undefined, `lark:${GAP}`);
  assert.equal(commonValue("1.0", "1.0"), "1.0");
  assert.equal(commonValue("1.0", "2.0"), UNKNOWN);
  assert.deepEqual(commonValue(partial(), partial()), partial());
  assert.equal(commonValue(partial(), UNKNOWN), UNKNOWN);
});

Deno.test("mergeVariables: merges only the names that a branch changed", () => {
  const variables = new Map([["kept", "0"], ["changed", "0"]]);
  const branches = [new Map([...variables, ["changed", "1"]]), new Map([...variables, ["added", "2"]])];
  mergeVariables(variables, branches, (values) => values.join("|"));
  assert.deepEqual(Object.fromEntries(variables), { kept: "0", changed: "1|0", added: "|2" });
});

Deno.test("Uncertainty: counts the unknown conditions that are open", () => {
  const uncertainty = new Uncertainty();
  assert.equal(uncertainty.maybe(() => uncertainty.maybe(() => uncertainty.depth)), 2);
  assert.equal(uncertainty.maybe(() => uncertainty.isCertain, false), true);
  assert.throws(() => uncertainty.maybe(() => assert.fail("stop")), /stop/);
  assert.ok(uncertainty.isCertain);
});

Deno.test("catchScriptError: returns a script's error, and throws any other", () => {
  const error = new UnexpectedToken("unexpected `)`", 3);
  const throwing = (thrown) => () => {
    throw thrown;
  };
  assert.equal(catchScriptError(() => 1), 1);
  assert.equal(catchScriptError(throwing(error)), error);
  assert.throws(() => catchScriptError(throwing(new TypeError("a bug"))), TypeError);
});

Deno.test("nameTable: finds each name of a key, and nothing that objects inherit", () => {
  const table = nameTable({ "strip trim": 1, "+": 2 });
  assert.deepEqual([...table], [["strip", 1], ["trim", 1], ["+", 2]]);
  assert.equal(table.get("constructor"), undefined);
});
