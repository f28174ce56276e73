/** Tells this process from every other, as a process id that is used again cannot. */
export const RUN_ID: string = crypto.randomUUID();

/** On each git's command line, so that it can be found if this process is killed. */
export const RUN_SETTING: string = settingOf(RUN_ID);

const PATIENCE_MS = 2000;
/** Not what is meant to live on, such as a cache of credentials or ssh's shared connection. */
const TRANSFER_HELPER = /^(?:[^\0]*\/)?git[-\0](?:remote-|fetch-pack|index-pack)/;

/** Ends a process that we started, and its descendants: git's transport helpers outlive it when they are blocked. */
export function endProcessTree(child: Deno.ChildProcess): void {
  if (Deno.build.os === "windows") return void outputOf("taskkill", "/PID", `${child.pid}`, "/T", "/F");
  const descendants = descendantsOf(child.pid);
  end(child, "SIGTERM");
  for (const pid of descendants) end(pid, "SIGTERM");
}

/** Ends the gits of a run that was killed without them, and waits until they have gone. */
export async function killOrphanedGits(runId: string): Promise<void> {
  if (runId === RUN_ID) return;
  for (const signal of ["SIGTERM", "SIGKILL"] as const) {
    const orphans = gitsOf(runId).flatMap((pid) => [pid, ...descendantsOf(pid)]);
    for (const pid of orphans) end(pid, signal);
    for (const deadline = Date.now() + PATIENCE_MS; orphans.some(isRunning) && Date.now() < deadline;) {
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
    if (!orphans.length) return;
  }
}

function settingOf(runId: string): string {
  return `studydeps.run=${runId}`;
}

function end(process: Deno.ChildProcess | number, signal: Deno.Signal): void {
  try {
    if (typeof process === "number") Deno.kill(process, signal);
    else process.kill(signal);
  } catch {
    // It has ended already.
  }
}

// Linux is asked through /proc, as a small container has no `ps` or `pgrep`. Windows has none of the three.

function gitsOf(runId: string): number[] {
  const setting = settingOf(runId);
  if (Deno.build.os !== "linux") return numbersIn(outputOf("pgrep", "-f", `git .*${setting}`));
  const pids = [...Deno.readDirSync("/proc")].map(({ name }) => Number(name)).filter(Boolean);
  return pids.filter((pid) => {
    const command = procFile(pid, "cmdline");
    if (command.includes(`\0-c\0${setting}\0`)) return true;
    // Git hands its settings down in the environment, which finds the helpers of one that has died too.
    return TRANSFER_HELPER.test(command) && procFile(pid, "environ").includes(runId);
  });
}

function descendantsOf(pid: number): number[] {
  const children = Deno.build.os === "linux"
    ? procFile(pid, `task/${pid}/children`)
    : outputOf("pgrep", "-P", `${pid}`);
  return numbersIn(children).flatMap((child) => [child, ...descendantsOf(child)]);
}

function isRunning(pid: number): boolean {
  if (Deno.build.os === "linux") return procFile(pid, "cmdline") !== "";
  return /^\s*[^Z\s]/.test(outputOf("ps", "-o", "stat=", "-p", `${pid}`));
}

function numbersIn(text: string): number[] {
  return (text.match(/\d+/g) ?? []).map(Number);
}

function procFile(pid: number, name: string): string {
  try {
    return Deno.readTextFileSync(`/proc/${pid}/${name}`);
  } catch {
    return "";
  }
}

function outputOf(program: string, ...args: string[]): string {
  try {
    return new TextDecoder().decode(new Deno.Command(program, { args }).outputSync().stdout);
  } catch {
    return "";
  }
}
