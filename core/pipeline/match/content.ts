import type { Candidate, RefStrategy } from "../../api/mod.ts";
import { directoryHint, type Match, type Proof } from "../../model/mod.ts";
import { countWithExamples } from "../../util/mod.ts";
import type { Assessment, Prover, Reference, Support } from "../proof/prover.ts";
import { listEarlierCommits, searchByBlobIds } from "./content_search.ts";
import type { MatchContext, RepoContext } from "./context.ts";
import type { ManifestCheck } from "./manifest_check.ts";
import { orderContentStrategies } from "./strategies.ts";

/** A commit, with what the release's own files show of it. */
export type ProvenMatch = Match & Pick<Assessment, "proofs">;

/** Each costs a comparison, and may cost a request. The search ranks by blob ids, so its first is nearly always it. */
const MAX_COMPARED = 3;

const SUPPORT: Partial<Record<ManifestCheck["result"], Support>> = {
  "same-version": "for",
  "other-version": "against",
};

const REASONS: Record<Proof["against"], string> = {
  archive: "the commit whose files were published",
  checksum: "the commit that has the lockfile's checksum",
  installed: "the commit whose files are installed",
};

/** Holds the commit that names gave against the release's files. They may show that it has another folder. */
export async function proveMatch(
  context: MatchContext,
  prover: Prover,
  named: Match,
): Promise<ProvenMatch & Assessment> {
  const assessment = await prover.assess(named);
  const directory = await findFolder(context, prover, named);
  if (directory === named.directory) return { ...named, ...assessment };
  return { ...named, directory, ...await prover.assess({ ...named, directory }) };
}

/** Finds the commit whose files are the release's. `named` is the best that names gave, if they gave any. */
export async function matchByContent(
  context: MatchContext,
  prover: Prover,
  named: ProvenMatch | undefined,
): Promise<ProvenMatch | undefined> {
  const { repo, release: { version } } = context;
  const reference = await prover.findReference(named);
  if (!repo || !reference || version === null) return undefined;
  const { files = [], embedded = [] } = reference.files ?? {};
  const sources = [...files, ...embedded].flatMap(({ isSource, path, id }) => isSource ? { path, id } : []);
  if (!sources.length && reference.against !== "checksum") return undefined;
  const search = { ...context.searchFor(version), sources };

  for (const strategy of orderContentStrategies(context, builtInStrategy(context, repo, reference, named))) {
    for (const proposed of await strategy.propose(search)) {
      const candidate = await context.fetchCandidate(strategy, proposed);
      if (!candidate) continue;
      if (candidate.commit === named?.commit) {
        if (findProof(named)?.status === "identical") return undefined;
        continue;
      }
      // The manifest only says where the package is. It may well have another version, or a placeholder.
      const check = await repo.manifests.checkManifest(candidate.commit, candidate.directory ?? named?.directory);
      const directory = await findFolder(context, prover, { commit: candidate.commit, directory: check.directory });
      const support = candidate.tag ? "for" : SUPPORT[check.result] ?? "none";
      if (!await prover.fits(reference, { commit: candidate.commit, directory }, support)) continue;
      if (named) context.reject({ commit: named.commit, reason: named.evidence.reason }, describeDifference(named));
      const label = reference.against === "installed" ? "inferred" : "verified";
      const match = context.accept(candidate, label, { ...check, directory });
      return { ...match, proofs: (await prover.assess(match)).proofs };
    }
  }
  return undefined;
}

function builtInStrategy(
  context: MatchContext,
  repo: RepoContext,
  { against, files }: Reference,
  named: Match | undefined,
): RefStrategy {
  async function propose(): Promise<Candidate[]> {
    const { bump, folders: seen } = await context.readHistory() ?? {};
    const hint = directoryHint(repo.release);
    // A folder that neither a manifest nor the metadata gave is a guess, so the whole tree is searched too.
    const known = [...seen ?? [], ...hint === undefined ? [] : [hint]];
    const folders = [...new Set([named?.directory ?? [], known.length ? known : ""].flat())];
    const suggested = [...context.rejectedCandidates, ...bump ? [{ ...bump, reason: "the version bump" }] : []];
    // A commit with no more of the files may still be better: than a branch's tip, or by a hash, which covers all files.
    const toBeat = against === "checksum" || named?.label === "approximate" ? undefined : named?.commit;
    const found = files
      ? (await searchByBlobIds(repo, files, { folders, suggested, toBeat })).slice(0, MAX_COMPARED)
      : [];
    const earlier = against === "checksum" && named ? await listEarlierCommits(repo, named.commit, folders) : [];
    return [...found, ...earlier].map(({ commit, tag }) => ({ commit, tag, reason: REASONS[against] }));
  }
  return { id: "content", rung: "content", propose };
}

/** Where no manifest declares the package and the user has named no folder, its files show where it is. */
async function findFolder(
  { repo, release }: MatchContext,
  prover: Prover,
  { commit, directory }: Pick<Match, "commit" | "directory">,
): Promise<string> {
  if (!repo || release.override?.directory !== undefined) return directory;
  const { declared } = await repo.manifests.checkManifest(commit, directory);
  if (declared && repo.manifests.matcher.hasName(declared)) return directory;
  return await prover.findFolder(commit, directory) ?? directory;
}

function findProof({ proofs }: ProvenMatch): Proof | undefined {
  return proofs.published ?? proofs.installed?.[0].proof ?? undefined;
}

function describeDifference(named: ProvenMatch): string {
  const { against, differing = [] } = findProof(named) ?? {};
  if (against === "checksum") return "it does not have the lockfile's checksum";
  const [files] = countWithExamples(differing, "file");
  const what = against === "installed" ? "the installed copy" : "what was published";
  return files ? `it differs from ${what} in ${files}` : "another commit fits the release's files better";
}
