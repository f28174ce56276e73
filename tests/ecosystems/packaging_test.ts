import assert from "node:assert/strict";
import { registered } from "../support/plugin.ts";

for (
  const [id, path, kind] of [
    ["npm", "node_modules/moss/index.js", undefined],
    ["pypi", "ink/_version.py", undefined],
    ["pypi", "ink-1.0.dist-info/run.py", undefined],
    ["pypi", "ink-1.0.dist-info/licenses/LICENSE.txt", "generated"],
    ["pypi", "ink/api_pb2.pyi", "built"],
    ["gem", "ext/flint/extconf.h", "built"],
    ["gem", "lib/run.gemspec", undefined],
    ["gem", "flint.gemspec", "rewritten"],
    ["hex", "checksum-a/run.exs", undefined],
    ["hex", "include/drum_Beat.hrl", "built"],
    ["hex", "include/drum_beat.hrl", undefined],
    ["hex", "checksum-Elixir.Drum.Native.exs", "generated"],
    ["maven", "META-INF/maven/Run.java", undefined],
    ["maven", "META-INF/maven/g/a/pom.properties", "generated"],
  ]
) {
  Deno.test(`${id} packaging: ${path} is ${kind ?? "source"}`, async () => {
    const { ecosystem } = registered((await import(`../../ecosystems/${id}/mod.ts`)).default);
    assert.equal(ecosystem.packaging.classify(path), kind);
  });
}
