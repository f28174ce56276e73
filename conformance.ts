/**
 * Checks that a plugin's author can run under any test runner.
 *
 * @example
 * ```ts
 * import type { Plugin } from "@studydeps/cli";
 * import { conformanceChecks, type Samples } from "@studydeps/cli/conformance";
 *
 * export function testPlugin(plugin: Plugin, samples: Samples): void {
 *   for (const { name, run } of conformanceChecks(plugin, samples)) Deno.test(name, run);
 * }
 * ```
 *
 * @module
 */
export * from "./core/conformance/mod.ts";
