/** The user pressed Ctrl-C. */
export class Interrupted extends Error {}

/** How long cleaning up may take before the process leaves anyway. The next run sweeps what is left. */
const GRACE_MS = 5000;

/** A signal that fires on the first Ctrl-C or request to end, so that work can clean up. A second one exits at once. */
export function watchForInterrupt(): AbortSignal {
  const controller = new AbortController();
  const isWindows = Deno.build.os === "windows";
  const signals: Deno.Signal[] = isWindows ? ["SIGINT", "SIGBREAK"] : ["SIGINT", "SIGTERM", "SIGHUP"];
  // With a listener, a write past `ulimit -f` fails as on a full disk; without one, it kills the process.
  if (!isWindows) Deno.addSignalListener("SIGXFSZ", () => {});
  let firstAt = 0;
  for (const name of signals) {
    Deno.addSignalListener(name, () => {
      // A wrapper such as `npx` passes on the signal that the terminal has already sent.
      if (firstAt && Date.now() - firstAt > 300) Deno.exit(130);
      firstAt ||= Date.now();
      controller.abort(new Interrupted("interrupted"));
      setTimeout(() => Deno.exit(130), GRACE_MS);
    });
  }
  return controller.signal;
}
