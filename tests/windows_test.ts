import { readdirSync } from "node:fs";
import { useWindowsRules } from "./support/system.ts";

// Runs the tests that read projects, settings and package caches a second time, under Windows' path rules. Each test
// file has a JavaScript realm of its own, so the rules reach no other.

const FOLDERS = ["ecosystems", "examples/php", "core/pipeline/scan"];
const SINGLE = ["core/context/config_test.ts", "core/io/files/files_test.ts", "core/commands/compare/since_test.ts"];
/** It starts the command, which the rules would not reach. */
const LEFT_OUT = ["examples/php/command_test.ts"];

if (Deno.build.os !== "windows") {
  const files = FOLDERS.flatMap((folder) =>
    readdirSync(new URL(folder, import.meta.url), { recursive: true }).map((name) => `${folder}/${name}`)
  ).filter((file) => file.endsWith("_test.ts") && !LEFT_OUT.includes(file));
  useWindowsRules();
  for (const file of [...files.sort(), ...SINGLE]) await import(`./${file}`);
}
