#!/usr/bin/env -S deno run -A
import { answerFromMemory } from "./core/cli/known_paths.ts";

if (!await answerFromMemory(Deno.args)) {
  const [{ main }, { BUILT_IN }] = await Promise.all([import("./core/cli/main.ts"), import("./ecosystems/mod.ts")]);
  Deno.exit(await main(Deno.args, BUILT_IN));
}
