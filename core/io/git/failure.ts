import { diskHint, redact, StudyError } from "../../util/mod.ts";
import type { RemoteAccess } from "./transport.ts";

/** A repository could not be reached, as opposed to an error on this machine. */
export class RemoteError extends StudyError {
  constructor(message: string, options: { hint?: string }, readonly kind: RemoteFailure = "other") {
    super(message, options);
  }
}

/** Why a repository could not be reached. */
export type RemoteFailure =
  | "login"
  | "missing"
  | "ssh"
  | "ssh-key"
  | "forbidden"
  | "malformed"
  | "stalled"
  | "limited"
  | "dropped"
  | "other";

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

interface Cause {
  readonly cause?: string;
  readonly hint?: string;
}

/** The first that matches is the cause. They choose a message; what to do next is settled by asking git again. */
const REMOTE_CAUSES: readonly (Cause & { pattern: RegExp; kind: RemoteFailure })[] = [
  {
    pattern: /cannot run ssh|ssh: (?:command )?not found/,
    kind: "ssh",
    cause: "ssh is not installed",
    hint: "install it, or name an https address with `--repo`",
  },
  {
    pattern: /HOST IDENTIFICATION HAS CHANGED|Host key for .* has changed|REVOKED HOST KEY/,
    kind: "ssh",
    cause: "its host key is not the one in your `known_hosts`",
    hint: "ask the host's owner whether the key was replaced; only then remove the old one with `ssh-keygen -R`",
  },
  {
    pattern: /Host key verification failed/,
    kind: "ssh",
    cause: "its host key is unknown",
    hint: "connect once with `ssh`, check the fingerprint and accept it, then run this again",
  },
  {
    pattern: /incorrect passphrase|Enter passphrase/,
    kind: "ssh",
    cause: "your ssh key is locked with a passphrase",
    hint: "unlock it with `ssh-add`, then run this again",
  },
  {
    pattern: /Permission denied \(|Too many authentication failures/,
    kind: "ssh-key",
    cause: "ssh was refused: the host accepted no key",
    hint: "add your public key to the host; if your key has a passphrase, load it with `ssh-add`",
  },
  {
    pattern: /Could not resolve hostname/,
    kind: "ssh",
    cause: "ssh does not know its host",
    hint: "check the network; if the host is an alias, check that `~/.ssh/config` has it",
  },
  {
    pattern: /could not read (?:Username|Password)|unable to get password|Authentication failed|error: 40[13]/i,
    kind: "login",
    cause: "it does not exist, or needs a login",
    hint: "if it is private, set up a git credential helper; if it has moved, name it with `--repo`",
  },
  {
    pattern: /not found|does not appear to be a git repo|does not exist|is this a git repository/i,
    kind: "missing",
    cause: "it does not exist, or is private",
    hint: "if it has moved, name it with `--repo`",
  },
  {
    pattern: /transport '.*' not allowed/i,
    kind: "forbidden",
    cause: "your git settings do not allow its transport",
    hint: "see `protocol.<name>.allow` and GIT_ALLOW_PROTOCOL, or name another address with `--repo`",
  },
  {
    pattern: /fsck error in/,
    kind: "malformed",
    cause: "it has a malformed object, which your `fsckObjects` setting refuses",
    hint: "`git clone` names the fault; allow that kind with the setting `fetch.fsck.<kind>=warn`",
  },
  {
    pattern: /too slow|timed out/i,
    kind: "stalled",
    cause: "the connection stalled",
    hint: "run this again; STUDY_DEPS_TIMEOUT sets the seconds to wait",
  },
  {
    pattern: /error: 429|HTTP 429/,
    kind: "limited",
    cause: "the host is limiting requests",
    hint: "wait a while, then run this again with a lower `--jobs`",
  },
  {
    pattern:
      /early EOF|unexpected disconnect|RPC failed|hung up|connection reset|empty reply|expected (?:flush|'|response end)|bytes of .* (?:were received|still expected)/i,
    kind: "dropped",
    cause: "the connection was dropped",
    hint: "run this again to finish the job",
  },
];

const REFUSED_LOGIN: Cause = {
  cause: "the login in its address was refused",
  hint: "correct the login where the address is written, or set up a git credential helper",
};

/** Turns git's stderr into an error. `remote` is the repository, if the command talked to one. */
export function gitFailure(command: string, stderr: string, remote?: RemoteAccess): StudyError {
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
  const known = REMOTE_CAUSES.find(({ pattern }) => pattern.test(own));
  const { cause = reason, hint = "check the network and the address, then run this again" } =
    known?.kind === "login" && remote.login ? REFUSED_LOGIN : known ?? {};
  const verb = known?.kind === "malformed" ? "fetch" : "reach";
  return new RemoteError(`cannot ${verb} ${remote.url}: ${cause}`, { hint }, known?.kind);
}

/** The error for a git process that was killed from outside. */
export function killedFailure(command: string, signal: string): StudyError {
  if (signal === "SIGXFSZ") return gitFailure(command, "File too large");
  const hint = "check that there is enough memory, and run this again";
  return new StudyError(`git ${command} was killed by ${signal}`, { hint });
}

/** Whether git's stderr names a cause on this machine, such as a full disk or a lock file. */
export function hasLocalCause(stderr: string): boolean {
  return stderr.split(/[\r\n]+/).some((line) => !REMOTE_LINE.test(line.trim()) && localHint(line));
}

function localHint(line: string): string | undefined {
  return diskHint(line) ?? LOCAL_CAUSES.find(([pattern]) => pattern.test(line))?.[1];
}
