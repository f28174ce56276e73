import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { CHECKOUT } from "../support/world.ts";

/** Anything of `node:path` but `posix`, and any way to learn about the system other than from the host. */
const NATIVE = /(?<!import \{ posix \} from )"node:path[^"]*"|"node:(?:os|process)"|\bDeno\.build\b/;

Deno.test("the check for native paths sees every way to them", () => {
  for (
    const line of [
      'import { join } from "node:path";',
      'import { delimiter, posix } from "node:path";',
      'import path from "node:path/win32";',
      'await import("node:os")',
      "Deno.build.os",
    ]
  ) assert.match(line, NATIVE);
});

Deno.test("a plugin uses only `posix` of node:path, and asks the host which system this is", () => {
  const files = ["ecosystems", "examples"].flatMap((folder) =>
    readdirSync(join(CHECKOUT, folder), { recursive: true }).map((name) => join(folder, name))
  ).filter((file) => file.endsWith(".ts"));
  assert.deepEqual(files.filter((file) => NATIVE.test(readFileSync(join(CHECKOUT, file), "utf8"))), []);
});
