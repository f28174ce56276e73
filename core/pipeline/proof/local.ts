import type { InstalledCopy, Patch, RegistryContext, TreeChecksum } from "../../api/mod.ts";
import { createHost, type Session } from "../../context/mod.ts";
import {
  type AccessListener,
  diskSource,
  filesFrom,
  type Fingerprints,
  takeFingerprint,
  toNativePath,
} from "../../io/mod.ts";
import { releaseNameProblem } from "../../model/mod.ts";
import {
  type InstalledProof,
  isCurrent,
  type ProvenRecord,
  type ReleaseId,
  releaseKey,
  type ReleaseRecord,
  withProofs,
} from "../../store/mod.ts";
import { asStudyError, debug } from "../../util/mod.ts";
import type { LocatedRelease } from "../locate/locate.ts";

/** What the project and this machine have of one release. */
export class LocalRelease {
  copy?: InstalledCopy;
  checksum?: TreeChecksum;
  patches: readonly Patch[] = [];
  /** What the plugin read to find these, besides {@linkcode LocalReleases.sharedFingerprints}. */
  readonly fingerprints: Fingerprints = {};
  /** What could not be read or compared. They are not stored, so the next run tries again. */
  readonly failures: string[] = [];
  /** The installed copies on which the last {@linkcode describe} depends. */
  restsOn: readonly InstalledProof[] = [];
  readonly #isCurrent = new Map<string, boolean>();

  /** The native path of the copy. */
  get location(): string | undefined {
    return this.copy && toNativePath(this.copy.kind === "folder" ? this.copy.folder : this.copy.file);
  }

  /** Of these stored comparisons, the one with this copy as it is now. */
  findOwn(proofs: readonly InstalledProof[] = []): InstalledProof | undefined {
    const own = proofs.find(({ location }) => location === this.location);
    return own && this.#isCurrent.getOrInsertComputed(own.fingerprint, () => isCurrent(own)) ? own : undefined;
  }

  /** A record's label, proof and warnings, as they are for this project. */
  describe(record: ReleaseRecord): ProvenRecord {
    const proven = withProofs(record, this.findOwn(record.proofs?.installed));
    this.restsOn = proven.restsOn;
    const patches = this.patches.map(({ file, tool }) =>
      `the project patches it with ${file} (${tool}); this is the source without the patch`
    );
    return { ...proven, warnings: [...new Set([...patches, ...proven.warnings, ...this.failures])] };
  }
}

/** Asks the plugins what is on this machine of each release of a run. It makes no request. */
export class LocalReleases {
  readonly #found = new Map<string, LocalRelease>();
  readonly #once = new Map<string, Promise<unknown>>();
  /** For each ecosystem, what was read for all its releases together, through `context.once`. */
  readonly sharedFingerprints = new Map<string, Fingerprints>();

  constructor(private readonly session: Session) {}

  /** What {@linkcode find} found; nothing, if it was not called for this release. */
  of(id: Pick<ReleaseId, "ecosystem" | "name" | "version" | "pin">): LocalRelease {
    return this.#found.get(releaseKey(id)) ?? new LocalRelease();
  }

  async find({ request, id }: LocatedRelease): Promise<void> {
    const { session } = this;
    const local = new LocalRelease();
    const ecosystem = session.ecosystem(id.ecosystem);
    const release = { name: id.name, version: id.version ?? "", source: request.source, checksums: request.checksums };
    const context = this.#watchedContext(id.ecosystem, request.folder ?? session.cwd, local.fingerprints);
    const ask = async <T>(what: string, method: () => Promise<T> | undefined): Promise<T | undefined> => {
      try {
        return await session.plugins.call(ecosystem, method);
      } catch (thrown) {
        session.signal.throwIfAborted();
        debug(`looking for ${what} of ${id.name}`, thrown);
        local.failures.push(`${what} could not be read: ${asStudyError(thrown).message}`);
      }
    };
    // A git dependency's name and version have not been checked yet, and it may have no version.
    if (!releaseNameProblem(ecosystem, id.name, id.version ?? "0")) {
      local.copy = await ask("its installed copy", () => ecosystem.installedCopy?.(release, context));
      local.checksum = await ask("its checksum", () => ecosystem.treeChecksum?.(release, context));
      local.patches = await ask("its patches", () => ecosystem.patches?.(release, context)) ?? [];
    }
    this.#found.set(releaseKey(id), local);
  }

  /** A registry context that fingerprints what is read through it, for the cache of `path`. */
  #watchedContext(ecosystem: string, folder: string, fingerprints: Fingerprints): RegistryContext {
    const { session } = this;
    const watch: AccessListener = (kind, subject) => {
      fingerprints[`${kind} ${subject}`] ??= takeFingerprint(kind, subject, session.env);
    };
    return {
      ...session.registry(ecosystem, folder),
      host: createHost(session, watch),
      project: filesFrom(diskSource(folder, watch)),
      once: <T>(key: string, work: () => Promise<T>) =>
        this.#once.getOrInsertComputed(
          `${ecosystem} ${folder} ${key}`,
          () => work().finally(() => Object.assign(this.sharedFingerprints.getOrInsert(ecosystem, {}), fingerprints)),
        ) as Promise<T>,
    };
  }
}
