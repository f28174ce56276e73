import assert from "node:assert/strict";
import fc from "fast-check";
import { definedProperties, expander } from "../../../ecosystems/maven/properties.ts";

const over = (values) => expander((name) => new Map(Object.entries(values)).get(name));

Deno.test("properties expand through each other, and unknown or circular ones stay", () => {
  const expand = over({ a: "${b}.${c}", b: "1", c: "$&", empty: "", loop: "${loop}" });
  assert.equal(expand("${a}${empty} ${none} ${loop} ${"), "1.$& ${none} ${loop} ${");
});

Deno.test("a value that multiplies at each step stays small", () => {
  const values = Object.fromEntries(Array.from({ length: 30 }, (_, i) => [`p${i}`, `\${p${i + 1}}`.repeat(10)]));
  assert(over({ ...values, p30: "x" })("${p0}").length < 5000);
});

Deno.test("-D options are read in each spelling", () => {
  const options = '-Drevision=1.2 -T4\n# -Dold=1\n-D a=b --define c="d e" -Dchangelist= -Dflag';
  assert.deepEqual(Object.fromEntries(definedProperties(options)), {
    revision: "1.2",
    a: "b",
    c: "d e",
    changelist: "",
    flag: "true",
  });
});

Deno.test("expanding any text ends, and without values changes nothing", () => {
  const text = fc.string({ unit: fc.constantFrom("${", "}", "a", "b", "$", "${a}", "${b}") });
  fc.assert(
    fc.property(text, text, text, (a, b, input) => {
      assert.equal(over({})(input), input);
      assert(over({ a, b })(input).length <= input.length + 2048);
    }),
    { seed: 2 },
  );
});
