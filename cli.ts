#!/usr/bin/env -S deno run -A
import { tryPathCache } from "./core/cli/path_cache.ts";
// `deno install` and `deno check` follow this import, and `deno run` does not.
import type {} from "./program.ts";

// Deno reads every module behind a literal specifier before it starts, which would double the time of a warm `path`.
// The bundler still follows this one, and `compile.include` in deno.json names it for the binary.
if (!await tryPathCache(Deno.args)) await import("./program" + ".ts");
