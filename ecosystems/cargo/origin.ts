import type { Data, Host, Origin, RecordedCommit } from "../../plugin.ts";
import { packageTable } from "./manifest.ts";

/** The file in which `cargo publish` records the commit and the folder. */
export const VCS_INFO = ".cargo_vcs_info.json";

/** What a published crate's manifest and {@linkcode VCS_INFO} say of its source. */
export function originOf(manifest: Data | undefined, vcsInfo: Data | undefined, host: Host): Origin {
  const link = (label: string): string | undefined => manifest && packageTable(manifest).at(label).text();
  const named = link("repository");
  const repository = (named ? host.repository(named) : undefined) ??
    host.repositoryAmong(["homepage", "documentation"].map((label) => ({ label, url: link(label) })));
  return {
    repository: repository?.url,
    directory: vcsInfo?.at("path_in_vcs").string()?.replaceAll("\\", "/") ?? repository?.directory,
    commits: vcsInfo ? recordedCommits(vcsInfo.at("git")) : [],
  };
}

function recordedCommits(git: Data): RecordedCommit[] {
  const id = git.at("sha1").text() ?? "";
  if (!/^[0-9a-f]{40,64}$/.test(id)) return [];
  const record = { id, source: `the crate's ${VCS_INFO}` };
  const doubt = "the crate was published with uncommitted changes";
  return [git.at("dirty").boolean() ? { ...record, doubt, isDirty: true } : record];
}
