import type { Link, Repository } from "../../api/mod.ts";
import { parseRepository } from "./address.ts";
import { isPublicHost } from "./forges.ts";

/** The kinds of link, by label. The earlier the kind, the more likely the link is the repository. */
const ROLES = ["source", "home", "tracker", "other"] as const;
type Role = typeof ROLES[number];

const UNWANTED_LABEL = /fund|sponsor|donat|tidelift|patreon|badge|conduct|^docs|docs?(?:ur[il])?$|documentation/;
const TRACKER_LABEL = /issue|bug|track|change|release|history|news|download|action|discuss/;
const SOURCE_LABEL =
  /source(?!forge)|repo(?!rt)|^(?:git|bitbucket|codeberg|scm|vcs|src)|(?:code|connection)(?:ur[il])?$/;
const NOT_A_FORGE =
  /^(?:docs?|badges?|img)\.|(?:^|\.)(?:readthedocs|rtfd|shields|opencollective|patreon|liberapay|tidelift|ko-fi|paypal)\./;
const IMAGE = /\.(?:svg|png|gif|jpe?g)(?:[?#]|$)/i;
const FILE = /\.(?:html?|php|aspx?|pdf|txt|md|zip|jar|tgz|tar|gz|bz2|xz)$/i;
const FORGE_HOST = /^(?:git|gitlab|gitea|gogs|forgejo|github|bitbucket)\./;
const GIT_SHAPE = /^(?:scm:)?(?:git|ssh)[+:@]|^[\w.-]+@[\w.-]+:|\.git(?:[/#?;&@]|$)|\/-\/|\/_git\//i;

/** The link most likely to be the repository, by label and host. Never a sponsor, documentation or badge link. */
export function repositoryAmong(links: readonly Link[]): Repository | undefined {
  const ranked = links.flatMap((link) => rankLink(link) ?? []).sort((a, b) => a.rank - b.rank);
  return ranked[0]?.repository;
}

function rankLink({ label, url }: Link): { repository: Repository; rank: number } | undefined {
  const role = roleFromLabel(label);
  const address = url?.trim() ?? "";
  const repository = role && !IMAGE.test(address) ? parseRepository(address) : undefined;
  if (!role || !repository) return undefined;
  const host = repository.id.split("/")[0];
  // Free text such as `n/a` has the form of the `owner/name` shorthand.
  const isAmbiguous = /^[\w-]+\//.test(address) || host.startsWith("gist.");
  if (isAmbiguous && (role !== "source" || /^n\/a$/i.test(address))) return undefined;
  const looksLikeGit = isPublicHost(host) || GIT_SHAPE.test(address) ||
    (FORGE_HOST.test(host) && repository.owner !== "");
  if (!looksLikeGit && (role !== "source" || NOT_A_FORGE.test(host) || FILE.test(repository.name))) return undefined;
  return { repository, rank: ROLES.indexOf(role) * 2 + (looksLikeGit ? 0 : 1) };
}

function roleFromLabel(label: string): Role | undefined {
  const word = label.toLowerCase().replace(/[^a-z]/g, "");
  if (UNWANTED_LABEL.test(word)) return undefined;
  if (TRACKER_LABEL.test(word)) return "tracker";
  if (SOURCE_LABEL.test(word) && !word.includes("resource")) return "source";
  return /home|website|^(?:project)?(?:url)?$/.test(word) ? "home" : "other";
}
