import assert from "node:assert/strict";
import { scanDependencies } from "../../../../core/commands/project/scan.ts";
import { writeFiles } from "../../../support/folder.ts";
import { World } from "../../../support/world.ts";

for (
  const [filter, message, hint] of [
    ["fren", /no dependency named `fren`/, /did you mean `fern`\? If not, use a spec such as `npm:fren`/],
    ["pypi:flask", /no dependency named/, /a spec such as `pypi:flask`/],
    ["nmp:reed", /no dependency named/, /the ecosystems are npm, /],
    ["https://git.example.test/acme/reed", /no dependency named/, /--repo https:\/\/git.example.test\/acme\/reed/],
    ["./web", /no dependency named/, /`-C \.\/web`/],
    ["fern@9.0.0", /has fern at 1.0.0, not 9.0.0/, /leave out the version/],
    ["moss", /moss is only an indirect dependency/, /--transitive/],
  ]
) {
  Deno.test(`a filter that takes nothing says why: ${filter}`, async () => {
    await using w = new World();
    const manifest = { dependencies: { fern: "^1.0.0" } };
    const packages = {
      "": manifest,
      "node_modules/fern": { version: "1.0.0", dependencies: { moss: "2" } },
      "node_modules/moss": { version: "2.0.0" },
    };
    writeFiles(w.project, { "package.json": manifest, "package-lock.json": { lockfileVersion: 3, packages } });
    await assert.rejects(scanDependencies(await w.session(), [filter]), { message, hint });
  });
}
