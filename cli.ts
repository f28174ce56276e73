#!/usr/bin/env -S deno run -A
import { tryPathCache } from "./core/cli/path_cache.ts";

// `deno install` and `deno check` follow this import, and `deno run` does not.
import type {} from "./program.ts";

// Deno reads every module behind a literal specifier before it starts, which would double the time of a warm `path`.
// The bundler still follows the two below, and `compile.include` in deno.json names the program for the binary.
if (Deno.mainModule.startsWith("jsr:") && !Deno.build.standalone) {
  const { restartOutsideProject }: typeof import("./core/cli/restart.ts") = await import("./core/cli/restart" + ".ts");
  await restartOutsideProject(import.meta.url);
}
if (!await tryPathCache(Deno.args)) await import("./program" + ".ts");
