import { debug, failureStatus, shortList } from "../../kit.ts";
import type { Checksum, Package, RegistryContext } from "../../plugin.ts";
import { findCredentials } from "./credentials.ts";
import { fetchPackage, fetchRelease, type IndexedPackage, type IndexedRelease } from "./index_client.ts";
import type { Group } from "./indexes/tool.ts";
import { type Endpoint, findIndexes } from "./settings.ts";
import { compareBuilds, excludes } from "./versions.ts";

interface Failure {
  readonly error: Error;
  /** Whether it is how storage buckets, such as S3's, say that they lack a name: 403 where no login is used. */
  readonly meansMissing: boolean;
}

/** Whether the lockfile's checksums show that the release was locked from another index. */
function isOtherThanLocked({ files }: IndexedRelease, locked: readonly Checksum[]): boolean {
  const known = files.flatMap(({ checksums }) => checksums)
    .filter(({ algorithm }) => locked.some((each) => each.algorithm === algorithm));
  return known.length > 0 && !known.some(({ value }) => locked.some((each) => each.value === value));
}

/** One package's search through the indexes, by the rule of the project's tool. It keeps the failures passed over. */
export class Search {
  readonly #failures = new Map<Endpoint, Failure>();

  private constructor(
    readonly name: string,
    private readonly groups: readonly Group<Endpoint>[],
    private readonly context: RegistryContext,
  ) {}

  static async of(pkg: Package, context: RegistryContext): Promise<Search> {
    return new Search(pkg.name, await findIndexes(pkg, context), context);
  }

  /** The copies of a release, the one that would be installed first. An index is asked only once it is reached. */
  async *releases(version: string, locked: readonly Checksum[] = []): AsyncGenerator<IndexedRelease> {
    const others: IndexedRelease[] = [];
    for (const { indexes, endsAt } of this.groups) {
      let hasVersion = false;
      // PyPI comes last in its group, so that it is not sent a name that another index has in that version.
      for (const some of [indexes.filter(({ api }) => !api), indexes.filter(({ api }) => api)]) {
        const found = await this.#ask(some, (index) => fetchRelease(index, this.name, version, this.context));
        hasVersion ||= found.length > 0;
        for (const copy of found.sort((a, b) => compareBuilds(b.version, a.version))) {
          if (isOtherThanLocked(copy, locked)) others.push(copy);
          else yield copy;
        }
      }
      if (endsAt && hasVersion) break;
      if (endsAt === "name" && (await this.#packages(indexes)).length > 0) break;
    }
    yield* others;
  }

  /** The package on each index that the tool would ask for a version in the range. */
  async packages(range?: string | null): Promise<IndexedPackage[]> {
    const all: IndexedPackage[] = [];
    for (const { indexes, endsAt } of this.groups) {
      const found = await this.#packages(indexes);
      all.push(...found);
      const fits = found.some(({ releases }) => releases.some(({ version }) => !excludes(range, version)));
      if (endsAt === "name" ? found.length > 0 : endsAt && fits) break;
    }
    return all;
  }

  /** Says which indexes failed, other than by saying that they lack the name. */
  get incomplete(): string | undefined {
    const failed = [...this.#failures.values()].flatMap(({ error, meansMissing }) => meansMissing ? [] : error.message);
    return failed.length > 0 ? `an index was passed over: ${shortList(failed, { separator: "; " })}` : undefined;
  }

  /** For when nothing was found: throws if an index that failed may have it, or if there is no index to ask. */
  throwIfUnsure(what: string): void {
    const { host } = this.context;
    if (this.groups.length === 0) {
      const hint = "check for `no-index` in the settings, or name the repository with `--repo <url>`";
      throw host.error(`the settings leave no index to ask for ${this.name}`, hint);
    }
    const errors = [...this.#failures.values()].map(({ error }) => error);
    if (errors.length === 0) return;
    if (this.groups.flatMap(({ indexes }) => indexes).length === 1) throw errors[0];
    const message = [`no index that answered has ${what}`, ...errors.map(({ message }) => message)].join("\n");
    throw host.error(message, "hint" in errors[0] && errors[0].hint ? String(errors[0].hint) : undefined);
  }

  #packages(indexes: readonly Endpoint[]): Promise<IndexedPackage[]> {
    return this.#ask(indexes, (index) => fetchPackage(index, this.name, this.context));
  }

  async #ask<T>(indexes: readonly Endpoint[], request: (index: Endpoint) => Promise<T | undefined>): Promise<T[]> {
    const replies = await Promise.all(
      indexes.filter((index) => !this.#failures.has(index)).map(async (index) => {
        try {
          return await request(index);
        } catch (error) {
          const status = failureStatus(error);
          if (!(error instanceof Error) || !index.goesOn(status)) throw error;
          debug(`asking an index for ${this.name}`, error);
          const meansMissing = status === 403 && !(await findCredentials(index.url, this.context)).authorization;
          return void this.#failures.set(index, { error, meansMissing });
        }
      }),
    );
    return replies.filter((reply) => reply !== undefined);
  }
}
