// Preloaded into the measured command: at its exit, writes its peak resident memory, in bytes, to `BENCH_PEAK_FILE`.

// On Linux `maxRSS` starts at the size of the parent process, so `VmHWM` is read instead.
const usage = Deno.build.os === "linux" ? undefined : (await import("node:process")).default.resourceUsage;

addEventListener("unload", () => {
  const kibibytes = usage ? usage().maxRSS : /VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))[1];
  Deno.writeTextFileSync(Deno.env.get("BENCH_PEAK_FILE"), String(Number(kibibytes) * 1024));
});
