import type { Host } from "../../api/mod.ts";
import { type AccessListener, diskSource } from "../../io/files/disk.ts";
import { filesFrom } from "../../io/files/files.ts";
import type { Env } from "../../io/files/fs.ts";
import { variablesWithPrefix } from "../../io/files/state_file.ts";
import { parsers } from "../../io/formats/parsers.ts";
import { parseRepository } from "../../io/git_url/address.ts";
import { repositoryAmong } from "../../io/git_url/links.ts";
import { StudyError } from "../../util/errors.ts";

/** Creates a plugin's {@linkcode Host}. `watch` is called for every file and variable that the plugin reads. */
export function createHost(machine: { env: Env; home: string }, watch: AccessListener = () => {}): Host {
  const { env, home } = machine;
  return {
    home,
    disk: filesFrom(diskSource(home, watch)),
    parse: parsers,
    env(name) {
      watch("env", name);
      return Object.hasOwn(env, name) && env[name] || undefined;
    },
    envStartingWith(prefix) {
      watch("env-prefix", prefix);
      return variablesWithPrefix(env, prefix);
    },
    semver: async () => (await import("../../io/formats/semver.ts")).semverScheme,
    repository: parseRepository,
    repositoryAmong,
    error: (message, hint) => new StudyError(message, { hint }),
  };
}
