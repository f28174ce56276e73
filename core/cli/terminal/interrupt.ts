/** The user cancelled a prompt or pressed Ctrl-C, or the process was asked to end. */
export class Interrupted extends Error {}

/** How long cleaning up may take before the process exits anyway. The next run removes what is left. */
const GRACE_MS = 5000;
/** A wrapper such as `npx` forwards a signal that the terminal has also sent. Signals this close count as one. */
const DUPLICATE_SIGNAL_MS = 300;

/** Aborts on the first Ctrl-C or termination signal, so that work can clean up. A second one exits at once. */
export function watchForInterrupt(): AbortSignal {
  const controller = new AbortController();
  const isWindows = Deno.build.os === "windows";
  const signals: Deno.Signal[] = isWindows ? ["SIGINT", "SIGBREAK"] : ["SIGINT", "SIGTERM", "SIGHUP"];
  // With a listener, a write past `ulimit -f` fails as on a full disk; without one, it kills the process.
  if (!isWindows) Deno.addSignalListener("SIGXFSZ", () => {});
  let firstAt = 0;
  for (const name of signals) {
    Deno.addSignalListener(name, () => {
      if (firstAt && Date.now() - firstAt > DUPLICATE_SIGNAL_MS) Deno.exit(130);
      firstAt ||= Date.now();
      controller.abort(new Interrupted("interrupted"));
      setTimeout(() => Deno.exit(130), GRACE_MS);
    });
  }
  return controller.signal;
}
