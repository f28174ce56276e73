/** The user cancelled a prompt or pressed Ctrl-C, or the process was asked to end. */
export class Interrupted extends Error {}

/** How long cleaning up may take before the process exits anyway. The next run removes what is left. */
const GRACE_MS = 5000;
/** A wrapper such as `npx` forwards a signal that the terminal has also sent. Signals this close count as one. */
const DUPLICATE_SIGNAL_MS = 300;
/** How often to look for the launcher. Until the next look, the command works on unseen. */
const LAUNCHER_POLL_MS = 250;

/** Aborts on the first Ctrl-C or termination signal, so that work can clean up. The same signal again exits at once. */
export function watchForInterrupt(): AbortSignal {
  const controller = new AbortController();
  const interrupt = (): void => {
    controller.abort(new Interrupted("interrupted"));
    setTimeout(() => Deno.exit(130), GRACE_MS);
  };
  const isWindows = Deno.build.os === "windows";
  const signals: Deno.Signal[] = isWindows ? ["SIGINT", "SIGBREAK"] : ["SIGINT", "SIGTERM", "SIGHUP"];
  // With a listener, a write past `ulimit -f` fails as on a full disk; without one, it kills the process.
  if (!isWindows) Deno.addSignalListener("SIGXFSZ", () => {});
  for (const name of signals) {
    let firstAt = 0;
    Deno.addSignalListener(name, () => {
      if (firstAt && Date.now() - firstAt > DUPLICATE_SIGNAL_MS) Deno.exit(130);
      firstAt ||= Date.now();
      interrupt();
    });
  }
  watchLauncher(interrupt);
  return controller.signal;
}

/** A launcher (see launch.ts) cannot pass on SIGKILL, but its child then gets another parent. */
function watchLauncher(onEnd: () => void): void {
  const launcher = Number(Deno.env.get("_STUDY_DEPS_LAUNCHER_PID"));
  if (!launcher) return;
  // Git's helpers and the pager may start this command again, as a child of their own.
  Deno.env.delete("_STUDY_DEPS_LAUNCHER_PID");
  Deno.unrefTimer(setInterval(() => Deno.ppid === launcher || onEnd(), LAUNCHER_POLL_MS));
}
