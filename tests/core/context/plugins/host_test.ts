import assert from "node:assert/strict";
import { createHost } from "../../../../core/context/plugins/host.ts";
import { takeFingerprint } from "../../../../core/io/files/state_file.ts";
import { machine } from "../../../support/plugin.ts";
import { simulateSystem } from "../../../support/system.ts";
import go from "../../../../ecosystems/go/mod.ts";

for (
  const [os, home, env, config, cache] of [
    ["linux", "/me", {}, "/me/.config", "/me/.cache"],
    ["freebsd", "/me", { XDG_CONFIG_HOME: "/c", XDG_CACHE_HOME: "~/k" }, "/c", "/me/k"],
    ["darwin", "/me", { XDG_CONFIG_HOME: "/c" }, "/me/Library/Application Support", "/me/Library/Caches"],
    ["windows", "C:\\me", {}, "/C:/me/AppData/Roaming", "/C:/me/AppData/Local"],
    ["windows", "C:\\me", { AppData: "\\\\files\\me\\r", LOCALAPPDATA: "D:\\l" }, "/files:me:/r", "/D:/l"],
  ]
) {
  Deno.test(`on ${os} with ${JSON.stringify(env)}, the user's settings are in ${config}`, () => {
    using _ = simulateSystem(os);
    const host = createHost({ env, home });
    assert.deepEqual([host.userFolder("config"), host.userFolder("cache")], [config, cache]);
  });
}

Deno.test("a path from a setting may be absolute, relative or under the home folder", () => {
  using _ = simulateSystem("windows");
  const host = createHost({ env: {}, home: "C:\\me", cwd: "D:\\app" });
  const paths = [host.path("E:\\x"), host.path("..\\x"), host.path("~\\x"), host.path("x", "/E:/etc")];
  assert.deepEqual(paths, ["/E:/x", "/D:/x", "/C:/me/x", "/E:/etc/x"]);
  assert.equal(host.nativePath(host.home), "C:\\me");
});

for (const [os, value] of [["windows", "x"], ["linux", undefined]]) {
  Deno.test(`on ${os}, a variable in another case is ${value ? "found and tracked" : "another variable"}`, () => {
    using _ = simulateSystem(os);
    const env = { GoProxy: "x" };
    assert.equal(createHost({ env, home: "" }).env("GOPROXY"), value);
    assert.equal(Boolean(takeFingerprint("env", "GOPROXY", env)), Boolean(value));
  });
}

Deno.test("on Windows, the disk takes native paths as well as POSIX ones", async () => {
  using made = machine(go, { os: "windows", home: { "a/b.txt": "found" } });
  const { host, folder } = made.context;
  assert.match(folder, /^\/[A-Z]:\/.*\/project$/);
  for (const path of [`${host.home}/a/b.txt`, `${made.home}\\a\\b.txt`, `${made.home}/a/b.txt`]) {
    assert.equal(await host.disk.text(path), "found", path);
  }
});
