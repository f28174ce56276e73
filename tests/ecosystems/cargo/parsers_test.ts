import assert from "node:assert/strict";
import { asData } from "../../../core/io/formats/parsers.ts";
import { readLock } from "../../../ecosystems/cargo/lockfile.ts";
import { dependencyEntries, overridesIn } from "../../../ecosystems/cargo/manifest.ts";
import { downloadUrl } from "../../../ecosystems/cargo/registry.ts";
import { explicitRequirement, versionScheme } from "../../../ecosystems/cargo/versions.ts";
import { host, scanFiles } from "../../support/plugin.ts";
import cargo from "../../../ecosystems/cargo/mod.ts";
import fc from "fast-check";

const SEEDED = { seed: 7, numRuns: 200 };
const scheme = versionScheme(await host.semver());

for (
  const [requirement, admitted, refused] of [
    ["1.2.3", "1.9.0", "2.0.0"],
    ["0.2", "0.2.9+wasi-0.2", "0.3.0"],
    ["0.0.3", "0.0.3", "0.0.4"],
    ["0", "0.9.0", "1.0.0"],
    ["~1.2", "1.2.9", "1.3.0"],
    ["1.2.*", "1.2.9", "1.3.0"],
    ["= 1.2", "1.2.9", "1.3.0"],
    [">= 1.2, < 1.5", "1.4.0", "1.5.0"],
    ["1.0.0-rc.1", "1.0.0-rc.2", "1.1.0-rc.1"],
    ["1.0.0+a.x", "1.0.1", "0.9.0"],
    ["*", "9.0.0", "9.0.0-rc.1"],
  ]
) {
  Deno.test(`cargo requirement: ${requirement}`, () => {
    const range = explicitRequirement(requirement);
    assert.deepEqual([scheme.satisfies(admitted, range), scheme.satisfies(refused, range)], [true, false]);
  });
}

for (
  const [template, name, expected] of [
    ["/dl/", "ember", "/dl/ember/1.0.0+x/download"],
    ["/{prefix}/{lowerprefix}/{crate}", "EmBer", "/Em/Be/em/be/EmBer"],
    ["/{prefix}/{sha256-checksum}", "ash", "/3/a/ff"],
    ["/{prefix}/{crate}-{version}.crate", "cc", "/2/cc-1.0.0+x.crate"],
  ]
) {
  Deno.test(`downloadUrl: ${template}`, () => {
    assert.equal(downloadUrl(template, { name, version: "1.0.0+x", sha256: "ff" }), expected);
  });
}

Deno.test("cargo findings point at a dependency in each spelling, and not at a feature of its name", async () => {
  const table = fc.constantFrom("dependencies", "dev-dependencies", `target.'cfg(a = "b.c")'.build-dependencies`);
  const key = fc.stringMatching(/^[a-z][a-z0-9_-]{0,8}$/);
  await fc.assert(
    fc.asyncProperty(table, key, fc.nat(3), fc.nat(5), async (header, name, form, blanks) => {
      const spellings = [`${name} = "*"`, `  "${name}"="*"`, `${name}.workspace = true`, `[${header}.${name}]`];
      const text = `[features]\n${name} = []\n[${header}]\n# ${name} = "0"\n${"\n".repeat(blanks)}${spellings[form]}`;
      const { findings } = await scanFiles(cargo, { "Cargo.toml": text });
      assert.deepEqual(findings.flatMap(({ line }) => line ?? []), [5 + blanks]);
    }),
    SEEDED,
  );
});

Deno.test("cargo readers: values of any shape never throw or give a nameless crate", () => {
  const text = fc.oneof(fc.string({ unit: "binary" }), fc.constantFrom("a", "a 1", "git+?%#", "a 1 (git+x)", "1"));
  const keys = fc.constantFrom(..."name version source dependencies replace git rev package workspace path".split(" "));
  const table = fc.dictionary(keys, fc.oneof(text, fc.array(text), fc.jsonValue({ maxDepth: 1 })));
  fc.assert(
    fc.property(fc.array(table), fc.dictionary(text, table), text, (packages, entries, noise) => {
      const file = asData({ package: packages, dependencies: entries, patch: { x: entries }, replace: entries });
      const requests = [...dependencyEntries(file, asData(entries)), ...overridesIn({ data: file })].map((
        { request },
      ) => request);
      assert.ok([...readLock(file).crates, ...requests].every((each) => typeof each === "string" || each.name));
      assert.notEqual(scheme.satisfies(noise, explicitRequirement(noise)), null);
    }),
    SEEDED,
  );
});
