import type { Plugin } from "../api/mod.ts";
import { openSession, parseJobs, type StudyOptions } from "../context/mod.ts";
import { asStudyError, debug, UsageError, VERSION } from "../util/mod.ts";
import { type CommandLine, parseCommandLine } from "./arguments.ts";
import { Interrupted, watchForInterrupt } from "./terminal/interrupt.ts";
import { note, print, printError, printJson } from "./terminal/output.ts";
import { Progress } from "./terminal/progress.ts";

/** Runs one command line and returns its exit status. */
export async function main(words: readonly string[], builtIn: readonly Plugin[]): Promise<number> {
  // Stdout is for data only, so a plugin's logging goes to stderr.
  console.log = console.info = console.debug = console.error;
  const signal = watchForInterrupt();
  try {
    const status = await run(parseCommandLine(words), builtIn, signal);
    signal.throwIfAborted();
    return status;
  } catch (thrown) {
    if (signal.aborted || thrown instanceof Interrupted) {
      note("interrupted; no partial files were left");
      return 130;
    }
    const error = asStudyError(thrown);
    printError(error.message, error.hint);
    if (words.includes("--json")) printJson({ error: error.message, hint: error.hint ?? null });
    debug("running the command", thrown);
    return error instanceof UsageError ? 2 : 1;
  }
}

async function run(line: CommandLine, builtIn: readonly Plugin[], signal: AbortSignal): Promise<number> {
  const { command, args, rest, flags } = line;
  if (flags.has("version")) {
    print(`study-deps ${VERSION}`);
    return 0;
  }
  if (flags.has("help")) {
    const { commandHelp, programHelp } = await import("./help.ts");
    print(line.isNamed ? commandHelp(command) : programHelp());
    return 0;
  }

  const progress = new Progress(flags.has("quiet"));
  const options: StudyOptions = {
    cwd: flags.text("directory"),
    root: flags.text("root"),
    offline: flags.has("offline"),
    jobs: parseJobs(flags.text("jobs"), "`--jobs`"),
    plugins: flags.all("plugin"),
    signal,
  };
  try {
    const session = await openSession(builtIn, { ...options, onEvent: (event) => progress.show(event) });
    const runCommand = await command.load();
    return await runCommand({
      args,
      rest,
      flags,
      session,
      reopen: (more) => openSession(builtIn, { ...options, ...more }),
    });
  } finally {
    progress.stop();
  }
}
