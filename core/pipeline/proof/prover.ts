import { fingerprintPaths, foldersOf, isInTreeFolder, objectFormatOf } from "../../io/mod.ts";
import type { Match, Proof } from "../../model/mod.ts";
import type { InstalledProof, StoredProofs } from "../../store/mod.ts";
import { byText } from "../../util/mod.ts";
import {
  type CommittedPackage,
  compareChecksum,
  compareFiles,
  findPackageFolder,
  type HashedPackage,
  hasOtherData,
  isSourceFolder,
  judge,
  proofOf,
  ReleaseTree,
  type Verdict,
} from "../content/mod.ts";
import type { Clone } from "../fetch/clone.ts";
import type { LocatedRelease } from "../locate/locate.ts";
import type { Run } from "../run.ts";
import { isWeak, lacksPublishedProof, needsArchive, type Subject } from "./needs.ts";
import { ReleaseFiles } from "./release_files.ts";

/** What is known of a commit once all the evidence that is worth having has been used. */
export interface Assessment {
  readonly proofs: StoredProofs;
  /** Whether another commit may fit the release's files better. */
  readonly isInDoubt: boolean;
}

/** The files by which content may choose a commit. */
export interface Reference {
  readonly against: Proof["against"];
  /** Absent if there is only a lock's hash. */
  readonly files?: HashedPackage;
}

/** What a commit's tag or manifest says about its being the release. */
export type Support = "for" | "none" | "against";

type Place = Pick<Subject, "commit" | "directory">;

/** A record keeps the comparisons with this many projects' copies. Another project's is made again when it is used. */
const MAX_INSTALLED_PROOFS = 4;

/** Holds commits of one clone against the files of one release. */
export class Prover implements Disposable {
  readonly #files: ReleaseFiles;
  readonly #verdicts = new Map<HashedPackage, Map<string, Promise<Verdict>>>();
  readonly #checksums = new Map<string, Promise<Proof | undefined>>();

  /** `someCommit` is any commit id of the repository, for its hash algorithm. */
  constructor(
    private readonly run: Run,
    private readonly release: LocatedRelease,
    private readonly clone: Clone,
    someCommit: string,
  ) {
    this.#files = new ReleaseFiles(run, release, run.local.of(release.id), objectFormatOf(someCommit));
  }

  /** Adds to what is `known` of a commit. The archive is downloaded only for a weak match, or to explain a difference. */
  async assess(subject: Subject, known: StoredProofs = {}): Promise<Assessment> {
    const local = this.run.local.of(this.release.id);
    const proofs = { ...known };
    let verdict: Verdict | undefined;

    const isNewChecksum = local.checksum !== undefined && local.checksum.value !== known.checksum;
    if (isNewChecksum && !this.#lacksFiles(subject)) {
      proofs.published = await this.#byChecksum(subject) ?? (known.checksum ? undefined : known.published);
      proofs.checksum = local.checksum?.value;
    }

    let own = local.findOwn(known.installed);
    const installed = own ? undefined : await this.#files.installed();
    if (installed && local.location) {
      verdict = await this.#judgeInstalled(installed, subject);
      own = installedProof(local.location, toProof(verdict, "installed", subject), verdict.files);
      const others = known.installed?.filter(({ location }) => location !== local.location) ?? [];
      proofs.installed = [own, ...others].slice(0, MAX_INSTALLED_PROOFS);
    }

    const hasOtherChecksum = proofs.published !== known.published && proofs.published?.status === "differs";
    // A branch's tip is the last commit to have these files, if it has them, and the release is likelier the first.
    const isLikeliest = (each: Verdict): boolean => each.isExact && subject.label !== "approximate";
    const isUnsettled = needsArchive(this.run, this.release, subject, own, proofs) ||
      isWeak(subject) && verdict !== undefined && !isLikeliest(verdict);
    const wantsArchive = lacksPublishedProof(this.run, proofs) && (isUnsettled || await this.#files.isArchiveAtHand());
    if (hasOtherChecksum || wantsArchive) {
      const archive = await this.#files.archive();
      verdict = archive ? await this.#judge(archive, subject) : verdict;
      const proof = archive && verdict ? toProof(verdict, "archive", subject) : null;
      proofs.published = proofs.published ? { ...proofs.published, differing: proof?.differing ?? [] } : proof;
      proofs.isUnfinished = !proofs.published && this.#files.hasFailed || undefined;
    }

    const { published } = proofs;
    const fitsExactly = verdict && isLikeliest(verdict) && verdict.compared > 0;
    const isInDoubt = published?.status === "differs"
      ? published !== known.published
      : isWeak(subject) && published?.against !== "checksum" && verdict !== undefined && !fitsExactly;
    return { proofs, isInDoubt };
  }

  /** The best files to choose a commit by. An installed copy may have been edited, so it never overrules a tag. */
  async findReference(named: Match | undefined): Promise<Reference | undefined> {
    const archive = await this.#files.archive();
    if (this.run.local.of(this.release.id).checksum) {
      // The hash decides, so any copy may show where to look.
      return { against: "checksum", files: archive ?? await this.#files.installed() };
    }
    if (archive) return { against: "archive", files: archive };
    const installed = !named || isWeak(named) && !named.tag ? await this.#files.installed() : undefined;
    return installed && { against: "installed", files: installed };
  }

  /** Whether a commit's files are the reference's, and show more than that it is near the release. */
  async fits({ against, files }: Reference, place: Place, support: Support): Promise<boolean> {
    if (against === "checksum" || !files) return (await this.#byChecksum(place))?.status === "identical";
    const verdict = await this.#judge(files, place);
    return verdict.compared > 0 && !verdict.differing.length && isConclusive(verdict, support);
  }

  /** The folder in which a commit has the release's files, unless that is inside the package in `directory`. */
  async findFolder(commit: string, directory: string): Promise<string | undefined> {
    const files = await this.#files.isArchiveAtHand() ? await this.#files.archive() : await this.#files.installed();
    const { packaging } = this.run.session.ecosystem(this.release.id.ecosystem);
    const found = files && findPackageFolder(await ReleaseTree.read(this.clone, commit), files, packaging);
    // A package may be published from a subfolder of its own, such as `src`.
    const isInside = found !== undefined && isInTreeFolder(found, directory) && (directory || isSourceFolder(found));
    return isInside ? undefined : found;
  }

  [Symbol.dispose](): void {
    this.#files[Symbol.dispose]();
  }

  /** A hash needs every file's content, and a comparison of releases would otherwise fetch only a few. */
  #lacksFiles(subject: Subject): boolean {
    return this.run.purpose === "compare" && !isWeak(subject) && this.clone.state.isBlobless;
  }

  /** A file that looks rebuilt may as well have been edited after it was installed. Only the archive can tell. */
  async #judgeInstalled(installed: HashedPackage, place: Place): Promise<Verdict> {
    const verdict = await this.#judge(installed, place);
    const archive = verdict.rebuilt.length ? await this.#files.archive() : undefined;
    const idAt = ({ files }: HashedPackage, path: string) => files.find((file) => file.path === path)?.ids.at(-1);
    const edited = verdict.rebuilt.filter((path) =>
      archive && ![undefined, idAt(installed, path)].includes(idAt(archive, path))
    );
    const differing = [...verdict.differing, ...edited].sort(byText);
    return { ...verdict, differing, compared: verdict.compared + edited.length };
  }

  #judge(files: HashedPackage, place: Place): Promise<Verdict> {
    const committed = this.#committed(place);
    const sources = { ...files, files: files.files.filter(({ isSource }) => isSource) };
    const compare = async (): Promise<Verdict> => {
      const comparison = await compareFiles(this.clone, committed, sources);
      const verdict = judge(comparison, committed);
      return { ...verdict, isExact: verdict.isExact && !hasOtherData(comparison.tree, committed, files) };
    };
    return this.#verdicts.getOrInsert(files, new Map()).getOrInsertComputed(
      `${place.commit} ${place.directory}`,
      compare,
    );
  }

  #byChecksum(place: Place): Promise<Proof | undefined> {
    const { checksum } = this.run.local.of(this.release.id);
    return this.#checksums.getOrInsertComputed(
      `${place.commit} ${place.directory}`,
      async () => checksum && await compareChecksum(this.clone, this.#committed(place), checksum),
    );
  }

  #committed({ commit, directory }: Place): CommittedPackage {
    const { ecosystem, version } = this.release.id;
    return { ecosystem: this.run.session.ecosystem(ecosystem), version, commit, directory };
  }
}

/** Whether files that agree make a commit the release. Where the only change is the version, it may be the one before. */
function isConclusive({ coverage, isStamped }: Verdict, support: Support): boolean {
  if (support === "for") return coverage !== "little";
  return coverage === "most" && (support === "none" || !isStamped);
}

/** Files that many commits have do not settle a doubt about which of them it is. */
function toProof(verdict: Verdict, against: Proof["against"], subject: Subject): Proof | null {
  const isDoubted = isWeak(subject) || subject.warnings.length > 0;
  const settles = !isDoubted || isConclusive(verdict, subject.label === "approximate" ? "against" : "for");
  return settles || verdict.differing.length ? proofOf(verdict, against) : null;
}

/** The folders are watched too, as their times show a file that is added. */
function installedProof(location: string, proof: Proof | null, files: readonly string[]): InstalledProof {
  const watched = [...foldersOf(files), ...files].join("\0");
  return { location, proof, watched, fingerprint: fingerprintPaths(location, watched) };
}
