import type { Data, Host, Origin } from "../../plugin.ts";
import { locationByPath } from "./hosts.ts";

/** Hosts that stand in front of a repository which the module's path names better. */
const FRONTS = /^https:\/\/(?:gopkg\.in|go\.googlesource\.com)\//;

/** What a release's `.info` file says of its source, if it names a git repository. */
export function originInInfo(name: string, info: Data | undefined, host: Host): Origin | undefined {
  const origin = info?.at("Origin");
  const url = origin?.at("URL").text();
  if (!origin || !url || (origin.at("VCS").text() ?? "git") !== "git") return undefined;
  const address = (FRONTS.test(url) && locationByPath(name)?.repository) || url;
  const repository = host.repository(address)?.url;
  if (!repository) return undefined;
  const id = origin.at("Hash").text() ?? "";
  return {
    repository,
    directory: origin.at("Subdir").text() ?? "",
    commits: /^[0-9a-f]{40,64}$/.test(id) ? [{ id, source: "the module's recorded origin" }] : [],
  };
}
