import assert from "node:assert/strict";
import { mergeAdvisories } from "../../../../../core/commands/project/health/advisories.ts";
import { baseScore } from "../../../../../core/commands/project/health/cvss.ts";
import { asData } from "../../../../../core/io/formats/parsers.ts";
import { semverScheme } from "../../../../../core/io/formats/semver.ts";

const CRITICAL = "CVSS:3.1/AV:N/AC:L/PR:N/UI:N/S:U/C:H/I:H/A:H";
const FOURTH = "CVSS:4.0/AV:N/AC:L/AT:N/PR:N/UI:N/VC:H/VI:H/VA:H/SC:N/SI:N/SA:N";

for (
  const [vector, score] of [
    [CRITICAL, 9.8],
    ["CVSS:3.1/AV:N/AC:L/PR:N/UI:N/S:C/C:H/I:H/A:H", 10],
    ["CVSS:3.0/AV:N/AC:L/PR:N/UI:R/S:C/C:L/I:L/A:N", 6.1],
    ["CVSS:3.1/AV:N/AC:L/PR:L/UI:N/S:C/C:H/I:H/A:H", 9.9],
    ["CVSS:3.1/AV:L/AC:L/PR:L/UI:N/S:U/C:H/I:H/A:H", 7.8],
    ["CVSS:3.1/AV:N/AC:H/PR:N/UI:N/S:U/C:L/I:N/A:N/E:U", 3.7],
    ["CVSS:3.1/AV:N/AC:L/PR:N/UI:N/S:U/C:N/I:N/A:N", 0],
    ["CVSS:3.1/AV:N/AC:L/PR:N/UI:N/S:U/C:H/I:H", undefined],
    [`${CRITICAL}/AV:P`, undefined],
    [FOURTH, undefined],
  ]
) Deno.test(`baseScore: ${vector}`, () => assert.equal(baseScore(vector), score));

const RELEASE = {
  version: "2.3.0",
  scheme: semverScheme,
  isPackage: (_, name) => name === "fern",
  toRegistryVersion: (v) => v,
};
const read = (...records) => mergeAdvisories(records.map(asData), RELEASE);

/** Events are written as `+introduced`, `-fixed` and `=last affected`. */
function affects(events, name = "fern", type = "SEMVER") {
  const kinds = { "+": "introduced", "-": "fixed", "=": "last_affected" };
  const range = { type, events: events.split(" ").map((event) => ({ [kinds[event[0]]]: event.slice(1) })) };
  return { package: { ecosystem: "npm", name }, ranges: [range] };
}

for (
  const [title, affected, fixed] of [
    ["the next of several lines", [affects("+0 -1.9.0 +3.0.0 -3.0.1 +2.0.0 -2.10.0")], "2.10.0"],
    ["by version, not by text", [affects("+0 -2.10.0"), affects("+2.11.0 -10.0.0")], "2.10.0"],
    ["not another package's", [affects("+0 -2.4.0", "moss"), affects("+0 -2.5.0")], "2.5.0"],
    ["not a commit", [affects("+0 -9.9.9", "fern", "GIT")], null],
    ["not one that is affected again", [affects("+0 -2.4.0"), affects("+2.4.0 -2.4.2")], "2.4.2"],
    ["none after a last affected version", [affects("+0 =2.9.0")], null],
  ]
) Deno.test(`first fixed: ${title}`, () => assert.equal(read({ id: "A", affected })[0].fixed, fixed));

Deno.test("without a CVSS 3 vector there is the database's label, and no score", () => {
  const severity = [{ type: "CVSS_V4", score: FOURTH }];
  const rated = read({ id: "A", severity, database_specific: { severity: "MODERATE" } }, { id: "B", severity });
  assert.deepEqual(rated.map((each) => [each.severity, each.score]), [["moderate", null], [null, null]]);
});

Deno.test("records of one vulnerability are merged, and withdrawn ones dropped", () => {
  const merged = read(
    { id: "A", aliases: ["CVE-1"], details: "Overflow\nat length", affected: [affects("+0 -2.5.0")] },
    { id: "B", aliases: ["CVE-1"], severity: [{ type: "CVSS_V3", score: CRITICAL }], affected: [affects("+0 -2.4.0")] },
    { id: "C", withdrawn: "2024-01-01T00:00:00Z" },
  );
  const rating = { severity: "critical", score: 9.8, vector: CRITICAL };
  assert.deepEqual(merged, [{ id: "B", aliases: ["A", "CVE-1"], summary: "Overflow", ...rating, fixed: "2.5.0" }]);
});
