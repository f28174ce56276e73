import type { Repository } from "../../api/mod.ts";
import { decode, findAddressesWithLogin, parseGitRemote, tryFile, tryStat } from "../../io/mod.ts";
import type { PackageRequest } from "../../model/mod.ts";
import { LIMITS } from "../../util/mod.ts";
import type { Run } from "../run.ts";
import type { UserChoice } from "./user_choice.ts";

/** Has the repository that the user or a git dependency names fetched as its address is written: over ssh, or with a login. */
export function useWrittenAddress(run: Run, { source }: PackageRequest, { repository, written }: UserChoice): void {
  if (repository && written) return run.clones.addAddress(repository, written);
  const pinned = source?.kind === "git" && parseGitRemote(source.url);
  if (!pinned) return;
  run.clones.addAddress(pinned, {
    isFromUser: false,
    read: async () => [source.url, ...pinned.url.startsWith("http") ? await findLogins(run, pinned) : []],
  });
}

/** A scan is cached and printed, so it has no logins. They are read again from the files that the scan read. */
async function findLogins({ scans }: Run, repository: Repository): Promise<string[]> {
  const { fingerprints } = await scans.read(false);
  return Object.keys({ ...fingerprints, ...scans.fingerprints }).flatMap((key) => {
    const file = /^content (.+)/s.exec(key)?.[1];
    const info = file ? tryStat(file) : undefined;
    if (!file || !info?.isFile || info.size > LIMITS.fileBytes) return [];
    return findAddressesWithLogin(tryFile(`reading ${file}`, () => decode(Deno.readFileSync(file))) ?? "", repository);
  });
}
