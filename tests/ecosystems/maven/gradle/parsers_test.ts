import assert from "node:assert/strict";
import fc from "fast-check";
import { parseLock } from "../../../../ecosystems/maven/gradle/lockfile.ts";
import { parseProperties } from "../../../../ecosystems/maven/gradle/properties.ts";
import { parseScript } from "../../../../ecosystems/maven/gradle/script/parser.ts";
import { scan } from "./support.ts";

const SEEDED = { seed: 7, numRuns: 200 };
const word = fc.stringMatching(/^[a-z][a-z0-9.-]{0,8}$/);

Deno.test("properties follow Java's rules", () => {
  const text = "# no\n! no\na=1\n b : 2 \nc 3\nd=4\\\n   5\ne\\:f=\\u0041\\\\\ng";
  assert.deepEqual(Object.fromEntries(parseProperties(text)), { a: "1", b: "2", c: "3", d: "45", "e:f": "A\\", g: "" });
});

Deno.test("properties and locks read back what was written", () => {
  fc.assert(
    fc.property(word, word, word, fc.constantFrom("=", " = ", ":", "\t"), (a, b, c, separator) => {
      assert.equal(parseProperties(`${a}${separator}${b}`).get(a), b);
      assert.deepEqual(parseLock(` ${a}:${b}:${c}=x, y `).entries, [{
        name: `${a}:${b}`,
        version: c,
        configurations: ["x", "y"],
      }]);
    }),
    SEEDED,
  );
});

Deno.test("comments and strings never change what a script declares", async () => {
  const noise = fc.string({ unit: fc.constantFrom(..."{}()[]'ab, :") });
  const file = fc.constantFrom("build.gradle", "build.gradle.kts");
  await fc.assert(
    fc.asyncProperty(noise, word, file, async (text, name, file) => {
      const script = `// ${text}\nprintln("${text}")\ndependencies { /* ${text} */ api("g:${name}:1") }`;
      assert.deepEqual((await scan({ [file]: script })).rows, [`g:${name} 1 runtime`]);
    }),
    SEEDED,
  );
});

Deno.test("any random sequence of a build's tokens is read to the end, and gives only well-formed rows", async () => {
  const pieces =
    `{ } ( ) [ ] " ' \${ $ / /* , . : = + ? ?: -> < > @ ; \n def val fun by if else for in when switch case try object
    class return it x each api dependencies ext project libs plugins apply from include extra "g:a:1" 1 null`.split(
      " ",
    );
  const text = fc.array(fc.constantFrom(...pieces), { maxLength: 60, size: "max" }).map((parts) => parts.join(" "));
  await fc.assert(
    fc.asyncProperty(text, fc.constantFrom("", ".kts"), async (text, kind) => {
      const files = { [`settings.gradle${kind}`]: text, [`build.gradle${kind}`]: `dependencies { ${text} }` };
      const { dependencies } = await scan({ ...files, "gradle.properties": text, "gradle.lockfile": text });
      for (const { name } of dependencies) assert.match(name, /^[\w.+-]+:[\w.+-]+$/);
    }),
    SEEDED,
  );
});

for (const unit of ["(", '"${', "!", "a = ", "if (a) ", "a ?: "]) {
  Deno.test(`${unit} nested without end is a problem, not a crash`, () => {
    assert.match(parseScript(unit.repeat(20_000), "groovy").problem.message, /nested/);
  });
}

Deno.test("values that double without end are cut short", async () => {
  const script = `def s = 'x'; def l = ['g:b:1']\n${
    "s = s + s; l = [l, l]\n".repeat(60)
  }dependencies { api "g:a:$s", l }`;
  assert.deepEqual((await scan({ "build.gradle": script })).rows, ["g:a null runtime", "g:b 1 runtime"]);
});
