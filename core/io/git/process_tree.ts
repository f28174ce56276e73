import { debug } from "../../util/mod.ts";
import { tryFile } from "../files/fs.ts";

/** Identifies this process. A process id would not, since ids are reused. */
export const RUN_ID: string = crypto.randomUUID();

const RUN_KEY = "studydeps.run";
/** Passed to every git command, so that a later run can find those that outlive this process. */
export const RUN_SETTING = `${RUN_KEY}=${RUN_ID}`;

/** How long a process gets to exit after a signal. Git needs a moment to remove its lock files. */
const EXIT_WAIT_MS = 2000;
/** Git's transfer helpers. It leaves out processes that are meant to stay, such as a credential cache or shared ssh. */
const TRANSFER_HELPER = /^(?:[^\0]*\/)?git[-\0](?:remote-|fetch-pack|index-pack)/;

/** Kills a child process and its descendants. Git's transport helpers would outlive it if they are blocked. */
export function killProcessTree(child: Deno.ChildProcess): void {
  if (Deno.build.os === "windows") return void tryRun("taskkill", "/PID", `${child.pid}`, "/T", "/F");
  const descendants = findDescendants(child.pid);
  kill(child, "SIGTERM");
  for (const pid of descendants) kill(pid, "SIGTERM");
}

/** Kills the git processes that a killed run left behind, and waits for them to exit. */
export async function killOrphanedGits(runId: string): Promise<void> {
  if (runId === RUN_ID) return;
  for (const signal of ["SIGTERM", "SIGKILL"] as const) {
    const orphans = findGits(runId).flatMap((pid) => [pid, ...findDescendants(pid)]);
    for (const pid of orphans) kill(pid, signal);
    for (const deadline = Date.now() + EXIT_WAIT_MS; orphans.some(isRunning) && Date.now() < deadline;) {
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
    if (!orphans.length) return;
  }
}

function kill(process: Deno.ChildProcess | number, signal: Deno.Signal): void {
  try {
    if (typeof process === "number") Deno.kill(process, signal);
    else process.kill(signal);
  } catch (error) {
    // A process that has already exited is the expected case. For a child, Deno reports it as a `TypeError`.
    if (!(error instanceof Deno.errors.NotFound || error instanceof TypeError)) debug(`sending ${signal}`, error);
  }
}

// On Linux these read /proc, because a small container has no `ps` or `pgrep`. Windows has none of the three.

function findGits(runId: string): number[] {
  const setting = `${RUN_KEY}=${runId}`;
  if (Deno.build.os !== "linux") return parseNumbers(tryRun("pgrep", "-f", `git .*${setting}`));
  const pids = [...Deno.readDirSync("/proc")].map(({ name }) => Number(name)).filter(Boolean);
  return pids.filter((pid) => {
    const command = readProcFile(pid, "cmdline");
    if (command.includes(`\0-c\0${setting}\0`)) return true;
    // Git passes its settings to helpers in the environment, so they can be found even after git has died.
    return TRANSFER_HELPER.test(command) && readProcFile(pid, "environ").includes(runId);
  });
}

function findDescendants(pid: number): number[] {
  const children = Deno.build.os === "linux"
    ? readProcFile(pid, `task/${pid}/children`)
    : tryRun("pgrep", "-P", `${pid}`);
  return parseNumbers(children).flatMap((child) => [child, ...findDescendants(child)]);
}

function isRunning(pid: number): boolean {
  if (Deno.build.os === "linux") return readProcFile(pid, "cmdline") !== "";
  return /^\s*[^Z\s]/.test(tryRun("ps", "-o", "stat=", "-p", `${pid}`));
}

function parseNumbers(text: string): number[] {
  return (text.match(/\d+/g) ?? []).map(Number);
}

function readProcFile(pid: number, name: string): string {
  const file = `/proc/${pid}/${name}`;
  return tryFile(`reading ${file}`, () => Deno.readTextFileSync(file)) ?? "";
}

function tryRun(program: string, ...args: string[]): string {
  try {
    return new TextDecoder().decode(new Deno.Command(program, { args }).outputSync().stdout);
  } catch (error) {
    debug(`running ${program}`, error);
    return "";
  }
}
