import { join } from "node:path";
import type { Archive } from "../../api/mod.ts";
import { type ObjectFormat, tryRemove } from "../../io/mod.ts";
import { asStudyError, debug, lazy } from "../../util/mod.ts";
import {
  forProof,
  type HashedPackage,
  hashPackage,
  listInstalled,
  listUnedited,
  listUnpacked,
  type PackageFiles,
} from "../content/mod.ts";
import { describeRelease, downloadArchive, findArchive } from "../fetch/archive.ts";
import type { LocatedRelease } from "../locate/locate.ts";
import type { Run } from "../run.ts";
import type { LocalRelease } from "./local.ts";

/** A release's own files, each set read once: the installed copy, and the published archive. */
export class ReleaseFiles implements Disposable {
  /** Whether the archive exists but could not be had. */
  hasFailed = false;
  #scratch?: string;
  #hasArchive = false;

  constructor(
    private readonly run: Run,
    private readonly release: LocatedRelease,
    private readonly local: LocalRelease,
    private readonly format: ObjectFormat,
  ) {}

  readonly installed: () => Promise<HashedPackage | undefined> = lazy(async () => {
    const { copy, location } = this.local;
    if (!copy || !location) return undefined;
    if (copy.kind === "folder") return this.#hash(listInstalled(copy));
    const { unpackFile } = await import("../../io/archive/mod.ts");
    const folder = this.#makeFolder("installed");
    const { skipped } = await unpackFile({ ...copy, file: location }, folder, this.run.session.signal);
    return this.#hash({ folder, entries: listUnpacked(folder), skipped });
  });

  /** Downloads the archive unless it is at hand. Where a release has none, or it cannot be had, there is no proof. */
  readonly archive: () => Promise<HashedPackage | undefined> = lazy(async () => {
    const { session } = this.run;
    const { id } = this.release;
    try {
      const files = await this.#stored() ?? await this.#download();
      this.#hasArchive = files !== undefined;
      return files && await this.#hash(files);
    } catch (thrown) {
      session.signal.throwIfAborted();
      debug(`fetching the archive of ${id.name}`, thrown);
      const { status, message, hint } = asStudyError(thrown);
      this.hasFailed = status !== 404;
      if (!this.hasFailed || session.offline) return undefined;
      session.warn(`${describeRelease(id)} could not be compared with its published archive: ${message}`, hint);
    }
  });

  /** Whether {@linkcode archive} would download nothing. */
  async isArchiveAtHand(): Promise<boolean> {
    if (this.#hasArchive || await this.#stored()) return true;
    if (!this.run.origins.hasReadArchive(this.release.id)) return false;
    const { findDownload } = await import("../../io/archive/mod.ts");
    const archive = await this.#find().catch((error) => debug("finding the archive", error));
    return archive?.kind === "packed" && findDownload(this.run.session.http, archive.url) !== undefined;
  }

  [Symbol.dispose](): void {
    if (this.#scratch) tryRemove(this.#scratch);
  }

  readonly #find: () => Promise<Archive | undefined> = lazy(() =>
    findArchive(this.run, this.release.request, this.release.id)
  );

  readonly #stored: () => Promise<PackageFiles | undefined> = lazy(async () => {
    const entry = this.release.stored?.entry;
    return entry?.kind === "archive" ? await listUnedited(entry.folder) : undefined;
  });

  async #download(): Promise<PackageFiles | undefined> {
    const { session } = this.run;
    const archive = await this.#find();
    if (!archive) return undefined;
    const folder = this.#makeFolder("archive");
    const { skipped } = await downloadArchive(session, this.release.id, archive, folder)
      .finally(() => session.emit({ type: "done", task: describeRelease(this.release.id) }));
    return { folder, entries: listUnpacked(folder), skipped };
  }

  #hash(files: PackageFiles): Promise<HashedPackage> {
    const { session } = this.run;
    const ecosystem = session.ecosystem(this.release.id.ecosystem);
    return hashPackage(forProof(files, ecosystem), ecosystem, this.format, session.signal);
  }

  #makeFolder(name: string): string {
    return join(this.#scratch ??= Deno.makeTempDirSync({ prefix: "study-deps-" }), name);
  }
}
