import { join } from "node:path";
import { debug } from "../../util/mod.ts";
import { readText, tryRemove } from "../files/fs.ts";
import { RemoteError } from "./failure.ts";
import type { Git, GitOptions } from "./git.ts";

/** Notes what ssh asks, and gives no answer. */
const ASKPASS = `#!/bin/sh\nprintf '%s\\n' "$1" >>"$0.asked"\nexit 1\n`;

/**
 * Ssh reports a key that it could not unlock just as it does one that the host refused. So this connects once more,
 * with an askpass program that shows whether a passphrase is wanted. Returns the error to give if one is.
 */
export async function checkForLockedKey(
  git: Git,
  address: string,
  options: GitOptions,
): Promise<RemoteError | undefined> {
  let folder: string | undefined;
  try {
    folder = Deno.makeTempDirSync({ prefix: "study-deps-" });
    const program = join(folder, "askpass");
    Deno.writeTextFileSync(program, ASKPASS, { mode: 0o700 });
    await git.attempt(["ls-remote", "--heads", "--", address], {
      ...options,
      env: { ...options.env, SSH_ASKPASS: program },
    });
    const key = /^Enter passphrase for key '(.*)'/m.exec(readText(`${program}.asked`) ?? "")?.[1];
    if (!key) return undefined;
    const message = `cannot reach ${options.remote?.url}: your ssh key ${key} is locked with a passphrase`;
    return new RemoteError(message, { hint: "unlock it with `ssh-add`, then run this again" }, "ssh-key");
  } catch (error) {
    debug("checking for a locked ssh key", error);
    return undefined;
  } finally {
    if (folder) tryRemove(folder);
  }
}
