import type { Ecosystem, Origin, RegistryContext, Release } from "../../api/mod.ts";
import type { Session } from "../../context/session.ts";
import { readStateFile, stateFolder, writeCache } from "../../io/files/state_file.ts";
import { redact, shortHash } from "../../util/text.ts";
import { VERSION } from "../../util/version.ts";

/** Asks registries where releases come from. What one says of a release does not change, so it is kept. */
export class Origins {
  readonly #session: Session;
  readonly #refresh: boolean;
  readonly #unsaved = new Map<string, Origin>();

  /** With `refresh`, kept answers are passed over. */
  constructor(session: Session, refresh: boolean) {
    this.#session = session;
    this.#refresh = refresh;
  }

  async of(ecosystem: Ecosystem, release: Release, context: RegistryContext): Promise<Origin | undefined> {
    const { plugins, root } = this.#session;
    // Two projects' private registries may each have a package of this name.
    const isPrivate = await plugins.call(ecosystem, () => ecosystem.isPrivate?.(release, context));
    const scope = isPrivate ? context.folder : context.override;
    const key = JSON.stringify([VERSION, ecosystem.id, release.name, release.version, release.source, scope]);
    const file = `${stateFolder(root)}/cache/origins/${shortHash(key)}.json`;
    const kept = this.#refresh ? undefined : readStateFile<{ origin: Origin }>(file).value?.origin;
    if (kept) return kept;
    const origin = await plugins.call(ecosystem, () => ecosystem.locate(release, context));
    if (origin?.incomplete) this.#session.warn(`${release.name} ${release.version}: ${origin.incomplete}`);
    else if (origin?.repository) this.#unsaved.set(file, { ...origin, repository: redact(origin.repository) });
    return origin;
  }

  save(): void {
    for (const [file, origin] of this.#unsaved) writeCache(file, { origin });
    this.#unsaved.clear();
  }
}
