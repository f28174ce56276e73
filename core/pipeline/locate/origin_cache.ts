import type { Ecosystem, Origin, RegistryContext, Release } from "../../api/mod.ts";
import type { Session } from "../../context/mod.ts";
import { readStateFile, stateFolder, writeCache } from "../../io/mod.ts";
import { type ReleaseId, releaseKey } from "../../store/mod.ts";
import { redact, shortHash, VERSION } from "../../util/mod.ts";

/** Asks registries for releases' origins. A published release does not change, so complete answers are cached on disk. */
export class OriginCache {
  readonly #session: Session;
  readonly #refresh: boolean;
  readonly #unsaved = new Map<string, Origin>();
  readonly #withArchive = new Set<string>();

  /** With `refresh`, cached answers are not used. */
  constructor(session: Session, refresh: boolean) {
    this.#session = session;
    this.#refresh = refresh;
  }

  async fetch(ecosystem: Ecosystem, release: Release, context: RegistryContext): Promise<Origin | undefined> {
    const { plugins, root, offline, warn } = this.#session;
    // Two projects' private registries may each have a package of this name, so only public answers are shared.
    const isPrivate = await plugins.call(ecosystem, () => ecosystem.isPrivate?.(release, context));
    const scope = isPrivate === false ? context.override : context.folder;
    const key = JSON.stringify([VERSION, ecosystem.id, release.name, release.version, release.source, scope]);
    const file = `${stateFolder(root)}/cache/origins/${shortHash(key)}.json`;
    const saved = this.#refresh ? undefined : readStateFile<{ origin: Origin }>(file).value?.origin;
    if (saved) return saved;
    const readArchive: RegistryContext["readArchive"] = (archive, wanted) => {
      this.#withArchive.add(releaseKey({ ecosystem: ecosystem.id, name: release.name, version: release.version }));
      return context.readArchive(archive, wanted);
    };
    const origin = await plugins.call(ecosystem, () => ecosystem.locate(release, { ...context, readArchive }));
    // Offline, failed requests are expected, so they get no warning.
    if (origin?.incomplete && !offline) warn(`${release.name} ${release.version}: ${origin.incomplete}`);
    if (origin?.repository && !origin.incomplete && !origin.isUnlisted) {
      this.#unsaved.set(file, { ...origin, repository: redact(origin.repository) });
    }
    return origin;
  }

  /** Whether the plugin downloaded an archive in this run, to find the release's origin. */
  hasReadArchive(id: ReleaseId): boolean {
    return this.#withArchive.has(releaseKey(id));
  }

  /** Writes the new answers to the study folder. Call it only once the plan is approved. */
  save(): void {
    for (const [file, origin] of this.#unsaved) writeCache(file, { origin });
    this.#unsaved.clear();
  }
}
