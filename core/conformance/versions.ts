import assert from "node:assert/strict";
import type { Ecosystem } from "../api/mod.ts";
import { emptyHost, withInput } from "./fixtures.ts";
import type { Samples } from "./types.ts";

const ODD_TEXTS = [
  "",
  " ",
  "latest",
  "not a version",
  ">=",
  "^",
  "[",
  "1..2",
  "-1",
  "__proto__",
  "\0",
  "9".repeat(400),
];

export async function checkOrder(ecosystem: Ecosystem, { versions, prereleases = [] }: Samples): Promise<void> {
  assert.ok(versions.length > 1, "the samples need two versions or more");
  const scheme = await ecosystem.versions(emptyHost());
  const order = (a: string, b: string): number => Math.sign(scheme.compare(a, b)) + 0;
  for (const [index, version] of versions.entries()) {
    assert.ok(scheme.isExact(version), `\`isExact\` refuses ${version}`);
    assert.equal(
      scheme.isPrerelease(version),
      prereleases.includes(version),
      `\`isPrerelease\` is wrong for ${version}`,
    );
    assert.ok(order("not a version", version) < 0, `text that is not a version must sort before ${version}`);
    for (const later of versions.slice(index + 1)) {
      assert.ok(order(version, later) < 0, `${version} must sort before ${later}`);
    }
  }

  const all = [...versions, ...ODD_TEXTS];
  for (const a of all) {
    for (const b of all) {
      await withInput(JSON.stringify([a, b]), () => {
        assert.equal(order(a, b) + order(b, a), 0, "`compare` must change its sign when its arguments are swapped");
        const broken = all.find((c) => order(a, b) <= 0 && order(b, c) <= 0 && order(a, c) > 0);
        assert.equal(broken, undefined, `\`compare\` is not transitive with ${JSON.stringify(broken)}`);
      });
    }
  }
}

export async function checkRanges(ecosystem: Ecosystem, { versions, ranges = [] }: Samples): Promise<void> {
  const scheme = await ecosystem.versions(emptyHost());
  for (const { range, admits, refuses } of ranges) {
    for (const version of admits) {
      assert.equal(scheme.satisfies(version, range), true, `${range} must admit ${version}`);
    }
    for (const version of refuses) {
      assert.equal(scheme.satisfies(version, range), false, `${range} must refuse ${version}`);
    }
    const lowest = scheme.lowest(range);
    const below = admits.find((version) =>
      lowest && !scheme.isPrerelease(version) && scheme.compare(version, lowest) < 0
    );
    assert.equal(below, undefined, `${range} admits ${below}, below its \`lowest\`, ${lowest}`);
  }
  for (const text of ODD_TEXTS) {
    await withInput(JSON.stringify(text), () => {
      scheme.isExact(text);
      scheme.isPrerelease(text);
      scheme.lowest(text);
      for (const answer of [scheme.satisfies(versions[0], text), scheme.satisfies(text, ranges[0]?.range ?? "")]) {
        assert.ok(answer === undefined || typeof answer === "boolean", "`satisfies` must give a boolean or undefined");
      }
    });
  }
}
