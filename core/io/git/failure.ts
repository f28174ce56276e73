import { diskHint, redact, StudyError } from "../../util/mod.ts";

/** A repository could not be reached, as opposed to an error on this machine. */
export class RemoteError extends StudyError {}

/** The host is reachable, but does not send files that its own trees refer to. */
export class FilesNotServed extends RemoteError {
  constructor(remote: string) {
    const hint = "report this to its host, or name another copy of it with `--repo`";
    super(`${remote} does not serve some of its files`, { hint });
  }
}

/** Errors on this machine, each with its hint. Disk errors are handled by `diskHint`. */
const LOCAL_CAUSES: readonly [RegExp, string][] = [
  [/Unable to create '.*\.lock': File exists/, "another git is running there; if none is, delete that file"],
  [/could not lock config file .*File exists/, "another git is running there; if none is, delete its `config.lock`"],
  [
    /dubious ownership|unsafe repository/,
    "it belongs to another user: run this as that user, or choose another `--root`",
  ],
  [/bad (?:\w+ )?config (?:line|value|variable)|bogus .*GIT_CONFIG/, "fix that git setting, then run this again"],
  [/is corrupt|bad packed object|object file .* is empty/, "the clone is damaged: move it aside, and run this again"],
  [
    /(?:unable to|failed to|could ?n[o']t) write (?:file|new|loose|index|to '|')/,
    "free some disk space, or make that folder writable, then run this again",
  ],
];

/** Other commands use the network only for a partial clone's missing objects, and then say "promisor remote". */
const NETWORK_COMMANDS = new Set(["clone", "fetch", "ls-remote", "remote"]);

/** Lines from a server, ssh or the network. A server's "permission denied" must not be reported as a local error. */
const REMOTE_LINE =
  /^(?:remote|ssh|warning|hint):|^fatal: (?:remote error|unable to access '\w+:\/)|Permission denied(?: \(|, please)/;

const REMOTE_CAUSES: readonly [RegExp, string, string][] = [
  [
    /cannot run ssh|ssh: (?:command )?not found/,
    "ssh is not installed",
    "install it, or name an https address with `--repo`",
  ],
  [
    /could not read (?:Username|Password)|Authentication failed|error: 40[13]/i,
    "it does not exist, or needs a login",
    "if it is private, set up a git credential helper; if it has moved, name it with `--repo`",
  ],
  [
    /not found|does not appear to be a git repo|does not exist|is this a git repository/i,
    "it does not exist, or is private",
    "if it has moved, name it with `--repo`",
  ],
  [
    /Permission denied \(|Host key verification failed/i,
    "ssh was refused",
    "check that `ssh` reaches the host without asking anything",
  ],
  [/transport '.*' not allowed/i, "its transport is not allowed", "name a local repository yourself, with `--repo`"],
  [/too slow|timed out/i, "the connection stalled", "run this again; STUDY_DEPS_TIMEOUT sets the seconds to wait"],
  [/error: 429|HTTP 429/, "the host is limiting requests", "wait a while, then run this again with a lower `--jobs`"],
  [
    /early EOF|unexpected disconnect|RPC failed|hung up|connection reset|empty reply|expected (?:flush|'|response end)|bytes of .* (?:were received|still expected)/i,
    "the connection was dropped",
    "run this again to finish the job",
  ],
];

/** Turns git's stderr into an error. `remote` is the address, if the command talked to one. */
export function gitFailure(command: string, stderr: string, remote?: string): StudyError {
  const lines = stderr.replace(/died of signal 25\b/, "failed: File too large")
    .split(/[\r\n]+/).map((line) => line.trim().slice(0, 1000)).filter(Boolean);
  const localLines = lines.filter((line) => !REMOTE_LINE.test(line));
  const local = localLines.find(diskHint) ?? localLines.find(localHint);
  const mainLine = local ?? lines.find((line) => /^(?:fatal|error|ssh):/.test(line)) ?? lines.at(-1) ??
    "no reason given";
  const bare = mainLine.replace(/^(?:fatal|error): /, "").replace(/^unable to access '\w+:\/[^']*': /, "");
  // Redact before truncating, or a cut-off password would not be recognized.
  const reason = redact(bare).slice(0, 300);
  if (local || !remote || !NETWORK_COMMANDS.has(command) && !stderr.includes("promisor remote")) {
    const hint = local ? localHint(local) : "fix what git reports, then run this again";
    return new StudyError(`git ${command} failed: ${reason}`, { hint });
  }
  const own = lines.filter((line) => !line.startsWith("remote:")).join("\n");
  const [, cause = reason, hint = "check the network and the address, then run this again"] =
    REMOTE_CAUSES.find(([pattern]) => pattern.test(own)) ?? [];
  return new RemoteError(`cannot reach ${remote}: ${cause}`, { hint });
}

/** The error for a git process that was killed from outside. */
export function killedFailure(command: string, signal: string): StudyError {
  if (signal === "SIGXFSZ") return gitFailure(command, "File too large");
  const hint = "check that there is enough memory, and run this again";
  return new StudyError(`git ${command} was killed by ${signal}`, { hint });
}

function localHint(line: string): string | undefined {
  return diskHint(line) ?? LOCAL_CAUSES.find(([pattern]) => pattern.test(line))?.[1];
}
