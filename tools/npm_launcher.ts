#!/usr/bin/env node
// The npm package's command. Node runs it, as bin/study-deps.js.
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { launch } from "../core/cli/launch.ts";

// The binary is in an optional dependency of `deno`, whether or not that package's install script has run.
const { platform, arch } = process;
const binary = `@deno/${platform}-${arch}${platform === "linux" ? "-glibc" : ""}/deno${
  platform === "win32" ? ".exe" : ""
}`;

try {
  const deno = createRequire(createRequire(import.meta.url).resolve("deno/package.json")).resolve(binary);
  await launch(deno, fileURLToPath(new URL("../lib/cli.js", import.meta.url)), process.argv.slice(2));
} catch (error) {
  console.error(`error: Deno, which runs study-deps, cannot be started: ${(error as Error).message.split("\n", 1)[0]}`);
  console.error(
    "  hint: install study-deps again, with optional dependencies; " +
      "Deno is built for Linux with glibc, macOS and Windows, on x64 and arm64",
  );
  process.exitCode = 1;
}
