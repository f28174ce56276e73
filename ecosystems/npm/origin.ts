import { posix } from "node:path";
import type { Data, Host, Origin, Repository } from "../../plugin.ts";
import { expandShorthand } from "./sources.ts";

/** Reads the repository, folder and commit that a published package.json names. */
export function parseOrigin(manifest: Data, host: Host): Origin {
  const field = [manifest.at("repository"), manifest.at("repositories")]
    .flatMap((value) => Array.isArray(value.raw) ? value.items() : [value]).find((value) => value.exists);
  const repository = parseRepository(field?.text() ?? field?.at("url").text(), host) ?? host.repositoryAmong([
    { label: "homepage", url: manifest.at("homepage").text() },
    { label: "issues", url: manifest.at("bugs").text() ?? manifest.at("bugs", "url").text() },
  ]);
  const directory = cleanDirectory(field?.at("directory").text()) ?? repository?.directory;
  const commit = manifest.at("gitHead").text()?.toLowerCase();
  return {
    ...repository && { repository: repository.url },
    ...directory !== undefined && { directory },
    ...commit && /^[\da-f]{7,64}$/.test(commit) && { commits: [{ id: commit, source: "npm's gitHead" }] },
  };
}

function parseRepository(address: string | undefined, host: Host): Repository | undefined {
  return address ? host.repository(expandShorthand(address.split("#")[0]) ?? address) : undefined;
}

function cleanDirectory(text: string | undefined): string | undefined {
  if (!text) return undefined;
  const parts = posix.normalize(text.replaceAll("\\", "/")).split("/").filter((part) => part && part !== ".");
  return parts.includes("..") ? undefined : parts.join("/");
}
