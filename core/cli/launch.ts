// The npm package's command runs this module in Node, so it uses nothing of `Deno` and imports only `node:` modules.
// It uses the global `process`, because importing that module opens the standard streams, which the child is to have.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { constants } from "node:os";

/**
 * The signal that is passed on for each one received. A terminal sends Ctrl-C to both processes, and a second SIGINT
 * would end the command before it has cleaned up.
 */
const PASSED_ON = { SIGINT: "SIGTERM", SIGTERM: "SIGTERM", SIGHUP: "SIGHUP" } as const;

/**
 * Runs the command's entry point in a Deno that ignores the project's deno.json, package.json, lock and node_modules.
 * That process gets this one's streams and signals, and this one then ends as it did.
 */
export async function launch(deno: string, entry: string, args: readonly string[]): Promise<never> {
  // Deno would load the modules that NODE_OPTIONS names with `--require`, such as a project's .pnp.cjs.
  const { NODE_OPTIONS: _, ...env } = process.env;
  // The listeners come first: until they exist, a signal would end this process and leave the child running.
  const listeners = process.platform === "win32"
    // A console signals all of its processes, and `kill` would end the child at once.
    ? ["SIGINT", "SIGBREAK"].map((name) => [name, () => {}] as const)
    : Object.entries(PASSED_ON).map(([name, passedOn]) => [name, () => void child.kill(passedOn)] as const);
  for (const [name, listener] of listeners) process.on(name, listener);
  const child = spawn(deno, ["run", "-A", "--quiet", "--no-config", entry, ...args], {
    stdio: "inherit",
    // The underscore keeps this name out of `STUDY_DEPS_*`, where any change makes the path cache out of date.
    env: { ...env, DENO_NO_UPDATE_CHECK: "1", _STUDY_DEPS_LAUNCHER_PID: `${process.pid}` },
  });
  const [status, signal] = await once(child, "exit") as [number, null] | [null, NodeJS.Signals];
  if (signal === null) process.exit(status);
  for (const [name, listener] of listeners) process.off(name, listener);
  process.kill(process.pid, signal);
  // The runtime ignores some signals.
  process.exit(128 + constants.signals[signal]);
}
