import { posix } from "node:path";
import type { Data, Host, Origin } from "../../plugin.ts";
import { expandShorthand } from "./sources.ts";

/** Reads the repository, folder and commit that a published package.json names. */
export function parseOrigin(manifest: Data, host: Host): Origin {
  const field = [manifest.at("repository"), manifest.at("repositories")]
    .flatMap((value) => Array.isArray(value.raw) ? value.items() : [value]).find((value) => value.exists);
  const address = field?.text() ?? field?.at("url").text();
  const named = address ? host.repository(expandShorthand(address.split("#")[0]) ?? address) : undefined;
  const repository = named ?? host.repositoryAmong([
    { label: "homepage", url: manifest.at("homepage").text() },
    { label: "issues", url: manifest.at("bugs").text() ?? manifest.at("bugs", "url").text() },
  ]);
  const directory = cleanDirectory(field?.at("directory").text()) ?? repository?.directory;
  const commit = manifest.at("gitHead").text()?.toLowerCase();
  // A private repository may answer only over ssh, which its usual address would not show.
  const overSsh = named && /^(?:git\+)?(?:ssh:\/\/)?git@[^#]+/.exec(address ?? "")?.[0];
  return {
    ...repository && { repository: overSsh ?? repository.url },
    ...directory !== undefined && { directory },
    ...commit && /^[\da-f]{7,64}$/.test(commit) && { commits: [{ id: commit, source: "npm's gitHead" }] },
  };
}

function cleanDirectory(text: string | undefined): string | undefined {
  if (!text) return undefined;
  const parts = posix.normalize(text.replaceAll("\\", "/")).split("/").filter((part) => part && part !== ".");
  return parts.includes("..") ? undefined : parts.join("/");
}
