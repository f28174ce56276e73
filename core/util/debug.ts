import { escapeControls, redact } from "./text.ts";

const VARIABLE = "STUDY_DEPS_DEBUG";

/** Writes an error and its stack to stderr if `STUDY_DEPS_DEBUG` is set. `action` says what failed: `reading <file>`. */
export function debug(action: string, error: unknown): void {
  // A program that uses the library may run without access to the environment.
  if (Deno.permissions.querySync({ name: "env", variable: VARIABLE }).state !== "granted") return;
  if (!Deno.env.get(VARIABLE)) return;
  const lines = [`debug: ${action}: ${describe(error)}`];
  if (error instanceof Error && error.cause !== undefined) lines.push(`caused by: ${describe(error.cause)}`);
  console.error(escapeControls(redact(lines.join("\n")), "\n"));
}

/** A `.catch()` handler for a failure that the caller can ignore. It calls {@linkcode debug}. */
export function ignore(action: string): (error: unknown) => undefined {
  return (error) => void debug(action, error);
}

function describe(error: unknown): string {
  return error instanceof Error ? error.stack ?? error.message : String(error);
}
