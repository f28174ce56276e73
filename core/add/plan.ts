import { basename, dirname, join } from "node:path";
import { cached } from "../concurrency.ts";
import { asStudyError, type StudyError } from "../errors.ts";
import type { Located, Locator } from "../locate/locate.ts";
import { type Sought, tagNamesOf } from "../match/sought.ts";
import type { Wanted } from "../select/select.ts";
import { settleVersion } from "../select/version.ts";
import type { Session } from "../session.ts";
import { cloneNames, findClone, languageFolder, TakenNames, worktreeNames } from "../shelf/layout.ts";
import type { Choices } from "./from_repository.ts";
import { type Held, type Holdings, type Identity, identityOf, isPresent } from "./holdings.ts";
import { namesOfArchive } from "./published.ts";
import type { Action } from "./types.ts";

/** One package, with all that can be known of it before anything is fetched. */
export interface Step {
  readonly wanted: Wanted;
  readonly identity: Identity;
  /** The language folder. */
  readonly parent: string;
  /** The doubt about its version, if nothing settles that. */
  readonly guess?: string;
  /** What the study folder has of it already. With `located` too, something better is to be tried for. */
  readonly held?: Held;
  readonly located?: Located;
  readonly failure?: StudyError;
}

export interface Planning {
  readonly session: Session;
  readonly choices: Choices;
  readonly holdings: Holdings;
  readonly locator: Locator;
}

/** Settles a package's version, and finds it on disk or else its repository. It writes nothing, and never throws. */
export async function prepareStep({ session, choices, holdings, locator }: Planning, wanted: Wanted): Promise<Step> {
  const parent = languageFolder(session, session.ecosystem(wanted.ecosystem), choices.language);
  let step: Step = { wanted, parent, identity: identityOf(wanted, wanted.version ?? wanted.typed ?? null) };
  try {
    const { repository, override } = locator.userChoice(wanted);
    const others = holdings.of(wanted).map(({ record }) => record);
    const { version, warning } = await settleVersion(session, wanted, others.flatMap(({ version }) => version ?? []));
    const identity = identityOf(wanted, version, override);
    const usable = holdings.find(identity, { repository, parent: choices.language && parent })
      .filter(({ worktree }) => !choices.noWorktree && (worktree || !choices.noArchive));
    const held = usable.find(({ worktree }) => worktree) ?? usable[0];
    step = { wanted, parent, identity, held, guess: warning };
    if (held && !isWorthAnotherTry(held, choices, session)) return step;
    const lastKnown = others.find((record) => record.match === "verified" && !record.warnings.length)?.repository;
    return { ...step, located: await locator.locate(wanted, version, lastKnown ?? undefined) };
  } catch (thrown) {
    return step.held ? step : { ...step, failure: asStudyError(thrown) };
  }
}

/** A repository that failed may be back, and one without the tag may have it now. `path` takes what there is. */
function isWorthAnotherTry({ record }: Held, { refresh, isLookup }: Choices, { offline }: Session): boolean {
  if (offline) return false;
  if (record.match === "archive") return refresh === true || record.repository !== null && !isLookup;
  return refresh === true && (record.match === "inferred" || record.match === "approximate");
}

/** Works out where steps would put things, each in the light of those before it. */
export class Forecast {
  readonly #choices: Choices;
  readonly #taken = new Map<string, TakenNames>();
  readonly #clones = new Map<string, string>();
  readonly #worktrees = new Map<string, string>();

  constructor(choices: Choices) {
    this.#choices = choices;
  }

  /** `namesIn` gives the worktree's names once the commit is known; until then the plain one is assumed. */
  of(step: Step, namesIn?: (cloneName: string) => string[]): { action: Action; target?: string } {
    const { held, located, parent, identity } = step;
    if (held && (!located || held.worktree)) {
      return { action: isPresent(held) ? "exists" : "worktree", target: held.folder };
    }
    const [sought] = located?.places ?? [];
    if (!sought) return located ? this.archive(step) : { action: "none" };

    const taken = this.#takenIn(parent);
    const existing = findClone(taken, sought.repository)?.clone;
    const key = `${parent} ${sought.repository.id}`;
    const isNew = !existing && !this.#clones.has(key);
    const clone = cached(this.#clones, key, () => existing?.folder ?? taken.claim(cloneNames(sought.repository)));
    if (this.#choices.noWorktree) return { action: isNew ? "clone" : "exists", target: clone };

    const names = namesIn?.(basename(clone)) ?? assumedNames(basename(clone), sought, identity);
    const ready = existing?.worktrees.find(({ folder, state }) =>
      state === "present" && folder === join(dirname(clone), names[0])
    );
    if (ready) return { action: ready.records.length ? "worktree" : "exists", target: ready.folder };
    const target = cached(this.#worktrees, `${key} ${names[0]}`, () => taken.claim(names));
    return { action: isNew ? "clone + worktree" : "worktree", target };
  }

  archive({ held, parent, identity }: Step): { action: Action; target?: string } {
    if (held) return { action: "exists", target: held.folder };
    if (this.#choices.noArchive || this.#choices.noWorktree) return { action: "none" };
    return { action: "archive", target: this.#takenIn(parent).claim(namesOfArchive(identity)) };
  }

  #takenIn(parent: string): TakenNames {
    return cached(this.#taken, parent, () => new TakenNames(parent));
  }
}

function assumedNames(cloneName: string, { ecosystem, name, pin }: Sought, { version }: Identity): string[] {
  const shortName = tagNamesOf(ecosystem, name).at(-1) ?? name;
  return worktreeNames(cloneName, { version, shortName, commit: pin?.commit ?? "commit", misleads: false });
}
