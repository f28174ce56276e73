import assert from "node:assert/strict";
import fc from "fast-check";
import { filesInHtml } from "../../../ecosystems/pypi/index_files.ts";
import { iniText, parseIni } from "../../../ecosystems/pypi/ini.ts";
import { linksInMetadata } from "../../../ecosystems/pypi/installed.ts";
import { parseRequirementsFile } from "../../../ecosystems/pypi/manifests/requirements_file.ts";
import { Script } from "../../../ecosystems/pypi/python/script.ts";
import { parseRequirement } from "../../../ecosystems/pypi/requirement.ts";
import { COMMIT } from "./support.ts";

const REPO = "https://git.example.test/a/ink.git";
const git = (more, url = REPO) => ({ kind: "git", url, ...more });

for (
  const [text, name, range, place] of [
    ["Ink_Pot.X[a, b] >= 1.0 , <2 ; os_name == 'nt'", "ink-pot-x", ">=1.0,<2"],
    ["ink (>=1,<2)", "ink", ">=1,<2"],
    ["ink", "ink", null],
    [`ink @ git+${REPO}@${COMMIT}`, "ink", null, git({ commit: COMMIT })],
    [`-e git+${REPO}@fix/a#egg=Ink[x]&subdirectory=py`, "ink", null, git({ ref: "fix/a", directory: "py" })],
    ["ink@git+https://me:secret@git.example.test/a/ink.git", "ink", null, git({})],
    [
      "ink @ git+ssh://git@git.example.test/a/ink@v1",
      "ink",
      null,
      git({ ref: "v1" }, "ssh://git@git.example.test/a/ink"),
    ],
    ["https://x.test/Ink-1.0%2Bcpu-py3-none-any.whl", "ink", "==1.0+cpu", {
      kind: "url",
      url: "https://x.test/Ink-1.0%2Bcpu-py3-none-any.whl",
    }],
    ["-e .[dev]", "", null, { kind: "local" }],
    ["libs/ink", "", null, { kind: "local" }],
    ["ink @ file:///${PROJECT_ROOT}/ink", "ink", null, { kind: "local" }],
  ]
) {
  Deno.test(`pypi requirement: ${text}`, () => {
    const parsed = parseRequirement(text);
    assert.deepEqual([parsed.name, parsed.range, parsed.place], [name, range, place]);
  });
}

Deno.test("pypi requirement: invalid text is rejected", () => {
  for (const text of ["ink 1.0", "ink=1.0", "ink==", "two words", "ink @", "==1", ""]) {
    assert.equal(parseRequirement(text), undefined, text);
  }
});

const word = fc.stringMatching(/^[a-z][a-z0-9]{0,7}$/);
const gap = fc.constantFrom("", " ", "\t", "  ");
const seeded = { seed: 7, numRuns: 200 };

Deno.test("pypi requirements files read the same however they are spaced", () => {
  fc.assert(
    fc.property(
      word,
      fc.nat(99),
      gap,
      fc.constantFrom("", " \\\n "),
      fc.constantFrom("", " # -r no"),
      (name, n, s, wrap, note) => {
        const { lines, references } = parseRequirementsFile(`\n${s}${name}${s}${wrap}==${s}${n}.0${s}${note}\n`);
        const parsed = lines.map(({ text, line }) => [parseRequirement(text).name, parseRequirement(text).range, line]);
        assert.deepEqual([parsed, references], [[[name, `==${n}.0`, 2]], []]);
      },
    ),
    seeded,
  );
});

Deno.test("pypi INI values come back as written", () => {
  fc.assert(
    fc.property(word, fc.array(word, { minLength: 1 }), gap, (key, values, s) => {
      const ini = parseIni(`; note\n[a]\n${key}${s}=${s}\n${values.map((value) => `\t${value}\n`).join("")}[b]\n`);
      assert.equal(iniText(ini, "a", key), values.join("\n"));
    }),
    seeded,
  );
});

Deno.test("pypi Python strings come back whatever they contain", () => {
  fc.assert(
    fc.property(fc.array(fc.string()), (texts) => {
      const source = `# setup(\n"""setup(x=1)"""\nsetup(x=[${
        texts.map((text) => `${JSON.stringify(text)}, # ]\n`).join("")
      }])`;
      const { setups } = new Script(source, "setup.py", "");
      assert.deepEqual(setups.map(({ keywords }) => keywords.entries.get("x").items.map(({ text }) => text)), [texts]);
    }),
    seeded,
  );
});

const SCRIPT = `import os, re
from .a import (b, c as d)
def read(*parts, mode: str = "r", **more) -> str:
    global seen
    with open(os.path.join(*parts)) as f:
        return f.read()[1:-1]
extras = {"a": ["x"], **{k: [v for v in d if v] for k in ("b", "c")}}
try: extras["a"] += [f"y{b!r}", "%s" % d, "{}".format(1)]
except E as e: raise
for k, v in extras.items():
    if not k in v: v.append(lambda z: z)
    elif k is not None: exec(read("v.py"), extras)
setup(name="a", version=".".join(map(str, (1, 2))), **extras)
`;

for (
  const [kind, sample, parse, fits] of [
    ["Python", SCRIPT, (text) => new Script(text, "setup.py", "").setups, Array.isArray],
    [
      "requirements",
      `-r a.txt\n-i https://x.test\nink[a]==1 \\\n --hash=sha256:aa\n # via\n #   b\n-e git+${REPO}@v1#egg=b\n`,
      (text) => parseRequirementsFile(text).lines.map((line) => parseRequirement(line.text)),
      Array.isArray,
    ],
    ["INI", "[a]\nb = c\n  d\n# e\n[f]\ng: h\n", parseIni, (ini) => ini instanceof Map],
    [
      "HTML",
      `<base href="/x/"><a data-yanked='&#x41;&gt;' href="a-1.zip#sha256=aa">a</a>`,
      (text) => filesInHtml(text, "https://x.test/a/"),
      (files) => files.every(({ url }) => url.startsWith("http")),
    ],
    [
      "metadata",
      "Name: a\nProject-URL: Source, https://x.test\n\nbody",
      (text) => linksInMetadata(text) ?? [],
      Array.isArray,
    ],
  ]
) {
  Deno.test(`pypi ${kind} survives mutation`, () => {
    const edit = fc.tuple(fc.nat(sample.length), fc.nat(6), fc.constantFrom("", ...`([{}])"'\\\n\t#%:,=*.@&\0`));
    fc.assert(
      fc.property(fc.array(edit, { maxLength: 5 }), (edits) => {
        return fits(
          parse(edits.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), sample)),
        );
      }),
      { seed: 11, numRuns: 400 },
    );
  });
}

for (
  const [kind, source] of [
    ["deep brackets", `x = ${"[".repeat(20000)}${"]".repeat(20000)}`],
    ["a long chain", `x = "a"${' + "a"'.repeat(20000)}`],
    ["doubling text", `x = "a"\n${"x = x + x\n".repeat(80)}`],
    ["a doubling list", `x = ["a"]\n${"x = [*x, *x]\n".repeat(80)}`],
    ["endless recursion", "def f(): return f() + f()\nx = f()"],
  ]
) {
  Deno.test(`pypi Python gives up on ${kind}`, () => {
    const { globals, isSpent } = new Script(source, "setup.py", "");
    assert.ok(isSpent || JSON.stringify(globals.get("x")).includes("unknown"));
  });
}
