import type { Ecosystem, Origin, Release } from "../../api/mod.ts";
import { registryOverride, type Session } from "../../context/mod.ts";
import { tagNames } from "../../model/mod.ts";
import { asStudyError, debug } from "../../util/mod.ts";
import { namesOverlap } from "../match/manifest_check.ts";

/** Each guess costs a fetch, so only the first few results are tried. */
const MAX_GUESSES = 3;

/** Asks deps.dev, then GitHub, for repositories that may hold a release. `failures` describes each service that failed. */
export async function searchRepositories(
  session: Session,
  ecosystem: Ecosystem,
  { name, version }: Release,
): Promise<{ guesses: Origin[]; failures: string[] }> {
  const failures: string[] = [];
  const onFailure = (service: string) => (error: unknown): Origin[] => {
    debug(`searching ${service} for ${name}`, error);
    failures.push(`the search of ${service} failed: ${asStudyError(error).message}`);
    return [];
  };
  const known = await askDepsDev(session, ecosystem, name, version).catch(onFailure("deps.dev"));
  const guesses = known.length ? known : await askGitHub(session, ecosystem, name).catch(onFailure("GitHub"));
  session.signal.throwIfAborted();
  return { guesses: guesses.slice(0, MAX_GUESSES), failures };
}

async function askDepsDev(
  { host, http }: Session,
  ecosystem: Ecosystem,
  name: string,
  version: string,
): Promise<Origin[]> {
  const system = ecosystem.external?.depsDev;
  if (!system) return [];
  const base = registryOverride(host, "depsdev") ?? "https://api.deps.dev";
  const [systemPart, namePart, versionPart] = [system, name, version].map(encodeURIComponent);
  const reply = await http.json(`${base}/v3/systems/${systemPart}/packages/${namePart}/versions/${versionPart}`);
  if (!reply) return [];
  const attested = [...reply.at("attestations").items(), ...reply.at("slsaProvenances").items()]
    .filter((item) => item.at("verified").boolean())
    .map((item): Origin => {
      const id = item.at("commit").text();
      return {
        repository: item.at("sourceRepository").text(),
        commits: id ? [{ id, source: "deps.dev's provenance" }] : [],
      };
    });
  const related = reply.at("relatedProjects").items().filter((item) => item.at("relationType").text() === "SOURCE_REPO")
    .map((item) => ({ repository: `https://${item.at("projectKey", "id").text() ?? ""}` }));
  const linked = reply.at("links").items().filter((item) => item.at("label").text() === "SOURCE_REPO")
    .map((item) => ({ repository: item.at("url").text() }));
  return [...attested, ...related, ...linked].filter(({ repository }) => repository && host.repository(repository));
}

async function askGitHub({ host, http }: Session, ecosystem: Ecosystem, name: string): Promise<Origin[]> {
  const override = registryOverride(host, "github");
  const token = override ? undefined : host.env("GITHUB_TOKEN") ?? host.env("GH_TOKEN");
  // Other characters could turn part of the name into a search qualifier.
  const word = (tagNames(ecosystem, name).at(-1) ?? name).replace(/[^\w.-]+/g, " ");
  const query = encodeURIComponent(`${word} in:name`);
  const reply = await http.json(`${override ?? "https://api.github.com"}/search/repositories?q=${query}&per_page=10`, {
    headers: { accept: "application/vnd.github+json" },
    authorization: token && `Bearer ${token}`,
    // GitHub's documented limits for search.
    rate: { requests: token ? 30 : 10, seconds: 60 },
  });
  return (reply?.at("items").items() ?? []).filter((item) => !item.at("fork").boolean()).flatMap((item) => {
    const repository = host.repository(
      item.at("html_url").text() ?? item.at("clone_url").text() ?? item.at("full_name").text() ?? "",
    );
    return repository && namesOverlap(repository.name, word) ? [{ repository: repository.url }] : [];
  });
}
