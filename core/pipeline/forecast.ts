import { basename, dirname, join } from "node:path";
import type { Action, Choices } from "../model/result.ts";
import { cloneNames, findClone, TakenNames } from "../store/layout.ts";
import { isPresent } from "../store/releases.ts";
import { cached } from "../util/concurrency.ts";
import { namesOfArchive } from "./checkout/published.ts";
import { assumedNames } from "./checkout/worktree_names.ts";
import type { Step } from "./plan.ts";

/** What would be done for a step, and in which folder. */
export interface Prospect {
  readonly action: Action;
  readonly target?: string;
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
  of(step: Step, namesIn?: (cloneName: string) => string[]): Prospect {
    const { held, located, parent } = step;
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

    const names = namesIn?.(basename(clone)) ?? assumedNames(basename(clone), sought);
    const ready = existing?.worktrees.find(({ folder, state }) =>
      state === "present" && folder === join(dirname(clone), names[0])
    );
    if (ready) return { action: ready.records.length ? "worktree" : "exists", target: ready.folder };
    const target = cached(this.#worktrees, `${key} ${names[0]}`, () => taken.claim(names));
    return { action: isNew ? "clone + worktree" : "worktree", target };
  }

  archive({ held, parent, identity }: Step): Prospect {
    if (held) return { action: "exists", target: held.folder };
    if (this.#choices.noArchive || this.#choices.noWorktree) return { action: "none" };
    return { action: "archive", target: this.#takenIn(parent).claim(namesOfArchive(identity)) };
  }

  #takenIn(parent: string): TakenNames {
    return cached(this.#taken, parent, () => new TakenNames(parent));
  }
}
