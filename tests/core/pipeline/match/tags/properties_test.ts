import assert from "node:assert/strict";
import { releaseBranches, sameVersion, TagIndex } from "../../../../../core/pipeline/match/tags/mod.ts";
import { compareVersions, parseVersion } from "../../../../../core/pipeline/match/tags/version.ts";
import { index, matches, query } from "./_helpers.ts";
import fc from "fast-check";

const SETTINGS = { seed: 1, numRuns: 150 };

const final = fc.tuple(fc.nat(3), fc.nat(3), fc.nat(3)).map((numbers) => numbers.join("."));
const label = fc.constantFrom("-rc.1", "b2", ".dev0", "-0", "-SNAPSHOT", ".pre", "-M1");
const version = fc.oneof(final, fc.tuple(final, label).map((parts) => parts.join("")));
const ownPrefix = fc.constantFrom("wing@", "wing-v", "wing/v", "wing_", "crates/wing-");
const prefix = fc.oneof(ownPrefix, fc.constantFrom("", "v", "rel_", "lark-", "tail@", "wing-tip-v", "js-v"));
const tags = fc.uniqueArray(fc.tuple(prefix, version).map((parts) => parts.join("")), { minLength: 1, maxLength: 40 });
const junk = fc.oneof(fc.string({ unit: "binary" }), fc.string({ unit: fc.constantFrom(..."01._-+@/vra") }));

Deno.test("a release's own tag is found among any others", () => {
  fc.assert(
    fc.property(tags, version, (others, wanted) => {
      const [best] = index([...others, `wing-v${wanted}`].join(" ")).match(query(`wing@${wanted}`));
      assert.deepEqual([best.kind, best.doubt], ["named", undefined]);
    }),
    SETTINGS,
  );
});

Deno.test("a trusted tag has the version and names no sibling; tags with a doubt are last and few", () => {
  fc.assert(
    fc.property(tags, version, (all, wanted) => {
      const found = index(all.join(" ")).match(query(`wing@${wanted}`));
      const trusted = found.filter(({ doubt }) => !doubt);
      assert.deepEqual(found.slice(0, trusted.length), trusted);
      assert(found.length - trusted.length <= 4);
      for (const { tag } of trusted) assert(sameVersion(tag.replace(/^\D*/, ""), wanted) && !/tail|tip/.test(tag), tag);
    }),
    SETTINGS,
  );
});

Deno.test("a pre-release and its final never match each other", () => {
  fc.assert(
    fc.property(prefix, final, label, (prefix, final, label) => {
      assert.equal(matches(prefix + final + label, query(`wing@${final}`)), "");
      assert.equal(matches(prefix + final, query(`wing@${final}${label}`)), "");
    }),
    SETTINGS,
  );
});

Deno.test("the order of the tags changes nothing", () => {
  fc.assert(
    fc.property(tags, version, fc.constantFrom("lark", "wing"), (all, version, name) => {
      const [forward, backward] = [all, all.toReversed()].map((list) => index(list.join(" ")));
      const wanted = query(`${name}@${version}`);
      assert.deepEqual(forward.match(wanted), backward.match(wanted));
      assert.deepEqual(forward.nearest(wanted), backward.nearest(wanted));
    }),
    SETTINGS,
  );
});

Deno.test("compareVersions is antisymmetric, and gives 0 only for the same version", () => {
  fc.assert(
    fc.property(version, version, (a, b) => {
      const [left, right] = [parseVersion(a)!, parseVersion(b)!];
      assert.equal(Math.sign(compareVersions(left, right)) + Math.sign(compareVersions(right, left)), 0);
      assert.equal(compareVersions(left, right) === 0, sameVersion(a, b));
    }),
    SETTINGS,
  );
});

Deno.test("arbitrary text never throws, and gives only refs that exist", () => {
  fc.assert(
    fc.property(fc.array(junk), fc.array(junk), fc.array(junk), junk, (refs, names, versions, name) => {
      const wanted = { names, versions, repository: { owner: name, name }, directory: name };
      const all = new TagIndex(new Map(refs.map((ref) => [ref, ref])));
      for (const { tag } of [...all.match(wanted), ...all.nearest(wanted)]) assert(refs.includes(tag));
      for (const { branch } of releaseBranches(refs, wanted)) assert(refs.includes(branch));
      assert.equal(typeof all.isFolderNameMisleading(wanted, name), "boolean");
    }),
    SETTINGS,
  );
});
