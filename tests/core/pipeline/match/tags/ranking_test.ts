import assert from "node:assert/strict";
import { index, matches, query } from "./_helpers.ts";

/** The title, the release, the tags, the matches, and the repository and folder if they matter. */
type Row = [title: string, spec: string, tags: string, expected: string, slug?: string, directory?: string];

const SPELLINGS: Row[] = [
  ["underscores", "lark@2.0.36", "rel_2_0_3 rel_2_0_36", "rel_2_0_36"],
  ["a folder of releases", "org.acme:lark3@3.10", "lark-3.10-RC1 rel/lark-3.10", "rel/lark-3.10"],
  ["a pre-release is not its final", "lark@1.0.0", "v1.0.0-rc.1 v1.0.0-0", ""],
  ["a final is not its pre-release", "lark@1.0.0-rc.1", "v1.0.0", ""],
  ["exact before padded", "lark@1.0.0", "lark-1.0 v1.0.0", "v1.0.0 lark-1.0"],
  ["the registry's spelling first", "lark@33.0.0-jre|33.0.0", "v33.0.0 v33.0-jre", "v33.0-jre v33.0.0"],
  ["builds", "lark@0.1.0+1.8", "0.1.0 0.1.0+1.7 0.1.0+1.8", "0.1.0+1.8 0.1.0"],
  ["the usual prefix breaks a tie", "lark@1.1.0", "1.1.0 v1.0.0 v1.1.0", "v1.1.0 1.1.0"],
  ["a moving major", "lark@4.0.0", "v4 v4.1.0 v4.2.0", "v4?"],
  ["a moving minor", "lark@4.1.0", "v4.1=a v4.1.3=a", "v4.1?"],
  ["majors only", "lark@4.0.0", "v3 v4 v5", "v4"],
  ["a pre-release without a number", "lark@1.0.0-beta", "v1.0.0-beta.0", "v1.0.0-beta.0?"],
  ["an implied zero", "lark@1.0b0", "1.0b", "1.0b"],
  ["no major", "lark@4.25.1", "v25.1", "v25.1?"],
  ["the name after the version", "@lark/cli@1.2.0", "v1.2.0-cli v1.2.0-web", "v1.2.0-cli?"],
  ["a version of words", "lark@Hoxton.SR1", "vHoxton.SR1 vHoxton.SR10", "vHoxton.SR1"],
];

const PREFIXES: Row[] = [
  ["a scoped name", "@lark/dom@1.0.0", "@lark/dom@1.0.0 @lark/react-dom@1.0.0", "@lark/dom@1.0.0"],
  ["another scope", "@old/core@1.0.0", "@lark/core@1.0.0", "@lark/core@1.0.0?"],
  ["a scope does not match a hyphenated name", "lark-dom@1.0.0", "@lark/dom@1.0.0", "@lark/dom@1.0.0?"],
  ["other separators", "lark_json@1.0.0", "Lark-JSON/v1.0.0", "Lark-JSON/v1.0.0"],
  ["an abbreviation", "@lark/plugin-alias@1.0.0", "alias-v1.0.0 typescript-v1.0.0", "alias-v1.0.0 typescript-v1.0.0?"],
  ["the end of a name is not an abbreviation", "lark-metrics-sdk@1.0.0", "sdk-v1.0.0", "sdk-v1.0.0?"],
  ["a path", "wing@1.0.0", "crates/wing/v1.0.0", "crates/wing/v1.0.0"],
  ["its folder", "wing@1.0.0", "capi-1.0.0", "capi-1.0.0", "acme/lark", "crates/capi"],
  ["a name that is a neutral word", "@lark/version@1.0.0", "version@1.0.0 v1.0.0", "version@1.0.0 v1.0.0?"],
  ["the parent", "org.acme:wing@1.0.0", "lark-parent-1.0.0", "lark-parent-1.0.0"],
  ["part of the repository's name", "org.acme:commons-lang3@3.8", "LANG_3_8", "LANG_3_8", "acme/commons-lang"],
  ["an unknown prefix", "lark@1.0.0", "v0.9.0 wing-1.0.0", "wing-1.0.0?"],
  ["the only prefix", "lark@1.1", "old-1.0 old-1.1 old-1.2", "old-1.1"],
  ["the only prefix, for a sibling", "wing@1.1", "old-1.0 old-1.1 old-1.2", "old-1.1?"],
  ["two languages", "lark@1.0.0", "v1.0.0 python-v1.0.0", "v1.0.0? python-v1.0.0?"],
  ["two languages at one commit", "lark@1.0.0", "v1.0.0=a python-v1.0.0=a", "v1.0.0"],
  ["two languages of a package", "lark-fs@2.0.0", "fs-v2.0.0 fs-js-v2.0.0", "fs-v2.0.0? fs-js-v2.0.0?"],
  ["a language's folder", "lark@1.0", "v1.0 v1.1 py-v1.0 py-v1.1", "py-v1.0 v1.0?", "acme/lark", "py"],
];

const SERIES: Row[] = [
  ["released together", "lark-derive@1.1.0", "v1.0.0 v1.1.0", "v1.1.0"],
  ["its own before the plain one", "wing@1.0.0", "v1.0.0 wing@1.0.0", "wing@1.0.0 v1.0.0?"],
  ["a sibling's plain tag", "wing@1.1.0", "v1.0.0 v1.1.0 wing@1.0.0", "v1.1.0?"],
  ["the main package's tag", "lark-io@1.1.0", "lark-1.1.0 lark-io-0.1.0", "lark-1.1.0?"],
  ["a sibling's version by chance", "wing@1.1.0", "wing@1.0.0 wing@1.2.0 tail@1.1.0", ""],
  ["an earlier name", "wing@0.9.0", "wing@1.0.0 tail@0.9.0", "tail@0.9.0?"],
  ["siblings are tagged by name", "lark-fs@0.1.0", "0.1.0 lark-io-0.2.0 lark-net-0.3.0", "0.1.0?"],
  ["the main package changed scheme", "lark@0.1.0", "0.1.0 lark-0.2.0", "0.1.0"],
  ["the root package changed scheme", "wing@0.1.0", "0.1.0 wing-0.2.0", "0.1.0", "acme/lark", "."],
  ["plain tags that conflict with the main package's", "lark@1.2", "lark-1.0 lark-1.1 v1.0 v1.1 v1.2", "v1.2?"],
  ["plain tags lead up to its own", "wing@6.2.0", "v6.2.0 v6.3.0 wing@6.4.0", "v6.2.0"],
  ["plain tags continue its own", "wing@4.4.0", "v3.0.0 wing-v4.3.0 v4.4.0", "v4.4.0"],
  ["plain tags from long before its own", "wing@2.0.0", "v2.0.0 wing-v4.3.0 v4.4.0", "v2.0.0?"],
  ["a series that starts at 0.2 continues no other", "wing@0.1.0", "v0.1.0 wing-0.2.0", "v0.1.0?"],
  ["one version sequence under two prefixes", "lark@3.4", "a-3.0 a-3.1 a-3.2 b-3.3 b-3.4 b-3.5", "b-3.4"],
  ["a short name that is a sibling's", "@lark/a@1.2", "@lark/a@1.0 @lark/a@1.1 a@1.0 a@1.1 a@1.2", "a@1.2?"],
  [
    "a name plus a neutral word",
    "lark@1.2",
    "lark-1.0 lark-1.1 lark-tag-1.0 lark-tag-1.1 lark-tag-1.2",
    "lark-tag-1.2?",
  ],
  [
    "at most four tags with a doubt",
    "wing@1.0",
    "a-1.0 b-1.0 c-1.0 d-1.0 e-1.0 wing-x-1.0",
    "wing-x-1.0? a-1.0? b-1.0? c-1.0?",
  ],
];

for (const [title, spec, tags, expected, slug, directory] of [...SPELLINGS, ...PREFIXES, ...SERIES]) {
  Deno.test(`match: ${title}`, () => assert.equal(matches(tags, query(spec, slug, directory)), expected));
}

for (
  const [tag, kind] of [["wing-v1.0", "named"], ["v1.0", "plain"], ["release-1.0", "plain"], ["lark-1.0", "plain"]]
) {
  Deno.test(`match: ${tag} is ${kind}`, () => assert.deepEqual(index(tag).match(query("wing@1.0")), [{ tag, kind }]));
}

for (
  const [title, spec, tags, expected, slug] of [
    ["its own", "lark-core@1.3", "lark-java-1.3 v2.0", "lark-java-1.3", "acme/JavaLark"],
    ["its own among others", "lark@1.3", "java-v1.3 python-v1.3 v1.3", "java-v1.3 v1.3? python-v1.3?"],
    ["its own, which may be a sibling", "lark@1.3", "v1.2 v1.4 lark-kotlin-1.3", "lark-kotlin-1.3?"],
    ["another", "lark@1.3", "lark-python-1.3 v2.0", "lark-python-1.3?"],
    ["another casts no doubt on a plain tag", "lark@1.3", "python-v1.3 v1.3", "v1.3 python-v1.3?"],
  ]
) {
  Deno.test(`match: a language in the tag: ${title}`, () =>
    assert.equal(matches(tags, { ...query(spec, slug), language: "java" }), expected));
}
