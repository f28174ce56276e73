import { parseGitRemote } from "../../io/mod.ts";
import type { PackageRequest } from "../../model/mod.ts";
import type { Run } from "../run.ts";
import type { UserChoice } from "./user_choice.ts";

/** Has the repository that the user or a git dependency names fetched as its address is written: over ssh, or with a login. */
export function useWrittenAddress(run: Run, { source }: PackageRequest, { repository, written }: UserChoice): void {
  if (repository && written) return run.clones.addAddress(repository, written);
  const pinned = source?.kind === "git" && parseGitRemote(source.url);
  if (!pinned) return;
  run.clones.addAddress(pinned, {
    isFromUser: false,
    async read() {
      const withLogin = pinned.url.startsWith("http") ? await run.scans.findAddressesWithLogin() : [];
      return [source.url, ...withLogin.filter((address) => parseGitRemote(address)?.id === pinned.id)];
    },
  });
}
