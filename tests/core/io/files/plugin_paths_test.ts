import assert from "node:assert/strict";
import { toNativePath, toPluginPath } from "../../../../core/io/files/plugin_paths.ts";
import { parentPaths } from "../../../../kit.ts";
import { simulateSystem } from "../../../support/system.ts";

for (
  const [paths, plugin, native] of [
    [["c:\\Users\\me"], "/C:/Users/me", "C:\\Users\\me"],
    [["C:\\"], "/C:", "C:\\"],
    [["/C:/app", "..\\lib/a"], "/C:/lib/a", "C:\\lib\\a"],
    [["C:\\app", "../../.."], "/C:", "C:\\"],
    [["D:\\app", "\\lib"], "/D:/lib", "D:\\lib"],
    [["C:\\app", "D:/lib"], "/D:/lib", "D:\\lib"],
    [["C:\\app", "../../D:/lib"], "/D:/lib", "D:\\lib"],
    [["\\\\?\\C:\\app"], "/C:/app", "C:\\app"],
    [["\\\\wsl$\\Debian\\app", "../.."], "/wsl$:Debian:", "\\\\wsl$\\Debian\\"],
    [["C:\\app", "//files/team/lib"], "/files:team:/lib", "\\\\files\\team\\lib"],
    [["\\\\?\\UNC\\files\\team\\lib"], "/files:team:/lib", "\\\\files\\team\\lib"],
  ]
) {
  Deno.test(`on Windows, plugins see ${paths.join(" + ")} as ${plugin}`, () => {
    using _ = simulateSystem("windows");
    assert.deepEqual([toPluginPath(...paths), toNativePath(...paths), toNativePath(plugin)], [plugin, native, native]);
  });
}

Deno.test("elsewhere, a backslash and a colon are part of a name", () => {
  using _ = simulateSystem("linux");
  assert.equal(toPluginPath("/app", "C:/a\\b"), "/app/C:/a\\b");
});

Deno.test("the folders above one end at its drive or share", () => {
  assert.deepEqual(["/C:/a/b", "/files:team:/a", "/C:", "/a"].map(parentPaths), [["..", "../.."], [".."], [], [".."]]);
});
