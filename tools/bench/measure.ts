import { join } from "node:path";
import { COMMAND } from "../../tests/support/world.ts";

const TIMEOUT_MS = 300_000;

/** Memory is measured by a preloaded module, which a compiled program cannot load. */
export const CAN_METER = COMMAND[1] === "run";

/** Runs a program, and returns its output and its time in `ms`. Throws on any exit status but `code`. */
export async function timed(world, args, { code = 0, ...options } = {}) {
  const start = performance.now();
  const child = world.start(args, options);
  const timer = setTimeout(() => child.kill("SIGKILL"), TIMEOUT_MS);
  const output = await child.output().finally(() => clearTimeout(timer));
  const ms = performance.now() - start;
  const [stdout, stderr] = [output.stdout, output.stderr].map((bytes) => new TextDecoder().decode(bytes));
  if (output.code !== code) {
    const ending = output.signal ?? `status ${output.code}`;
    throw new Error(`\`${args.slice(0, 3).join(" ")}\` ended with ${ending}: ${stderr.trim().slice(-600)}`);
  }
  return { ms, stdout, stderr };
}

/** Like `timed`, with the command's `peak` memory in bytes, not counting git's. */
export async function metered(world, args, options = {}) {
  const file = join(world.base, "peak");
  const command = COMMAND.toSpliced(2, 0, "--preload", import.meta.resolve("./peak_memory.ts"));
  const run = await timed(world, args, { ...options, command, env: { BENCH_PEAK_FILE: file } });
  const peak = Number(Deno.readTextFileSync(file));
  Deno.removeSync(file);
  return { ...run, peak };
}

/** The `--root` flag for a new study folder, so that no cache from an earlier run is used. */
export function freshRoot(world) {
  return ["--root", Deno.makeTempDirSync({ dir: world.base })];
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}
