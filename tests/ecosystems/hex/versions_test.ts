import assert from "node:assert/strict";
import { hexVersions, pinnedVersion } from "../../../ecosystems/hex/versions.ts";

Deno.test("hex versions: order", () => {
  const ordered = ["1.0", "0.9.0", "1.0.0-1", "1.0.0-rc", "1.0.0-rc.2", "1.0.0-rc.10", "1.0.0+build", "1.10.0"];
  assert.deepEqual(ordered.toReversed().sort(hexVersions.compare), ordered);
});

Deno.test("hex versions: requirements", () => {
  for (
    const [version, range, expected] of [
      ["0.11.0", "~> 0.9", true],
      ["1.3.0", "~> 1.2.0", false],
      ["2.1.0", "~> 1.6 or ~> 2.0", true],
      ["1.5.0", ">= 1.0.0 and != 1.5.0", false],
      ["1.1.0-rc.1", "~> 1.0", false],
      ["1.0.0-rc.2", "~> 1.0-rc.1", true],
      ["2.0.0-rc.1", "~> 1.0-rc.1", false],
      ["1.0.0", ">= 1.0", undefined],
    ] as const
  ) assert.equal(hexVersions.satisfies(version, range), expected, `${version} in ${range}`);
});

Deno.test("hex versions: lower bounds and pins", () => {
  assert.deepEqual(["~> 2.0 or ~> 1.6", ">= 0.0.0", "< 2.0.0"].map(hexVersions.lowest), [
    "1.6.0",
    undefined,
    undefined,
  ]);
  assert.deepEqual(["1.0.0", "== 1.0.0", "1.0.0 or 2.0.0"].map(pinnedVersion), ["1.0.0", "1.0.0", undefined]);
});
