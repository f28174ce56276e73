import { posix } from "node:path";
import type { Data, Host, Origin, Repository } from "../../plugin.ts";
import { expandShorthand } from "./sources.ts";

/** What a published package.json says of its source. */
export function originOf(manifest: Data, host: Host): Origin {
  const field = [manifest.at("repository"), manifest.at("repositories")]
    .flatMap((value) => Array.isArray(value.raw) ? value.items() : [value]).find((value) => value.exists);
  const repository = repositoryAt(field?.text() ?? field?.at("url").text(), host) ?? host.repositoryAmong([
    { label: "homepage", url: manifest.at("homepage").text() },
    { label: "issues", url: manifest.at("bugs").text() ?? manifest.at("bugs", "url").text() },
  ]);
  const directory = folderOf(field?.at("directory").text()) ?? repository?.directory;
  const commit = manifest.at("gitHead").text()?.toLowerCase();
  return {
    ...repository && { repository: repository.url },
    ...directory !== undefined && { directory },
    ...commit && /^[\da-f]{7,64}$/.test(commit) && { commits: [{ id: commit, source: "npm's gitHead" }] },
  };
}

function repositoryAt(address: string | undefined, host: Host): Repository | undefined {
  return address ? host.repository(expandShorthand(address.split("#")[0]) ?? address) : undefined;
}

function folderOf(text: string | undefined): string | undefined {
  if (!text) return undefined;
  const parts = posix.normalize(text.replaceAll("\\", "/")).split("/").filter((part) => part && part !== ".");
  return parts.includes("..") ? undefined : parts.join("/");
}
