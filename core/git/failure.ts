import { diskHint, StudyError } from "../errors.ts";

/** A git command failed. */
export class GitError extends StudyError {
  constructor(message: string, hint: string | undefined, readonly stderr: string) {
    super(message, { hint });
  }
}

/** A repository could not be reached, as opposed to a fault on this machine. */
export class RemoteError extends GitError {}

const REMOTE_CAUSES: readonly [RegExp, string, string][] = [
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
  [
    /early EOF|unexpected disconnect|RPC failed|hung up|connection reset|empty reply/i,
    "the connection was dropped",
    "run this again to finish the job",
  ],
];

/** Turns git's stderr into an error. `remote` is the address, if the command talked to one. */
export function gitFailure(command: string, stderr: string, remote?: string): GitError {
  const lines = stderr.split(/[\r\n]+/).map((line) => line.trim()).filter(Boolean);
  // A server's own words must not pass for the state of this disk.
  const local = lines.find((line) => !line.startsWith("remote:") && diskHint(line));
  const telling = local ?? lines.find((line) => /^(?:fatal|error|ssh):/.test(line)) ?? lines.at(-1) ??
    "no reason given";
  const said = telling.replace(/^(?:fatal|error): /, "").replace(/^unable to access '[^']*': /, "").slice(0, 300);
  if (local || !remote || /Unable to create '.*\.lock'/.test(stderr)) {
    return new GitError(
      `git ${command} failed: ${said}`,
      diskHint(said) ?? "mend what git reports, then run this again",
      stderr,
    );
  }
  const [, cause = said, hint = "check the network and the address, then run this again"] =
    REMOTE_CAUSES.find(([pattern]) => pattern.test(stderr)) ?? [];
  return new RemoteError(`cannot reach ${remote}: ${cause}`, hint, stderr);
}
