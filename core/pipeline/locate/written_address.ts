import type { Release } from "../../api/mod.ts";
import { parseGitRemote, sshAddress } from "../../io/mod.ts";
import type { MatchTarget, PackageRequest } from "../../model/mod.ts";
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

/**
 * Metadata often gives a public repository as ssh, and https is the surer way to that. A private package's may answer
 * only over ssh, so for those it is tried second.
 */
export function useMetadataAddress({ session, clones }: Run, request: PackageRequest, target: MatchTarget): void {
  const { ecosystem, name, version, repository, origin } = target;
  const url = typeof origin.repository === "string" ? sshAddress(origin.repository) : undefined;
  if (!url || url === repository.url || parseGitRemote(url)?.id !== repository.id) return;
  const release: Release = { name, version: version ?? "", source: request.source };
  const context = session.registry(ecosystem.id, request.folder);
  clones.addAddress(repository, {
    isFromUser: false,
    isFallback: true,
    read: async () => await session.plugins.call(ecosystem, () => ecosystem.isPrivate?.(release, context)) ? [url] : [],
  });
}
