import type { Host } from "../api/mod.ts";
import { StudyError } from "../errors.ts";
import { diskSource, type Watcher } from "../files/disk.ts";
import { filesFrom } from "../files/files.ts";
import { type Env, startingWith } from "../files/stamps.ts";
import { parsers } from "../formats/parsers.ts";
import { parseRepository } from "../repository/address.ts";
import { repositoryAmong } from "../repository/links.ts";

/** The tools that plugins are lent. `watch` hears of every file and variable that they look at. */
export function createHost(machine: { env: Env; home: string }, watch: Watcher = () => {}): Host {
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
      return startingWith(env, prefix);
    },
    semver: async () => (await import("../formats/semver.ts")).semverScheme,
    repository: parseRepository,
    repositoryAmong,
    error: (message, hint) => new StudyError(message, { hint }),
  };
}
