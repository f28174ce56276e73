import { dirname, join } from "node:path";
import type { Session } from "../../context/mod.ts";
import {
  FilesNotServed,
  isCommitId,
  isFullId,
  isRefName,
  objectFormatOf,
  readLocalRefs,
  readText,
  readUpstreamRefs,
  type Refs,
  RemoteError,
  saveUpstreamRefs,
  shortId,
} from "../../io/mod.ts";
import type { Depth } from "../../model/mod.ts";
import type { Lock } from "../../store/mod.ts";
import { cloneInto, createEmpty } from "./create.ts";
import { CloneLocation } from "./location.ts";
import { CloneObjects } from "./objects.ts";
import type { GitPlace, Remote } from "./remote.ts";
import { type CloneState, readCloneState, saveProgress } from "./state.ts";
import { allRefs, fetchInto, type FetchRequest } from "./transfer.ts";

export interface CloneRequest {
  /** The language folder. */
  readonly parent: string;
  /** The clone's folder, if a record names it. The user may have renamed it, so its name may not find it. */
  readonly folder?: string;
  readonly depth: Depth;
  /** Leave blobs out even of a one-commit fetch, as few will be read. */
  readonly fewFiles?: boolean;
}

/** Upstream's refs. If it cannot be reached, they are those that it was last seen to have, and `stale` is the error. */
export type UpstreamRefs = Refs & { readonly stale?: RemoteError };

const BLOBLESS = "--filter=blob:none";

/**
 * A repository's clone, usable while its lock is held. A new one is created in a staging folder when something is first
 * fetched, and appears in the study folder only on {@linkcode moveIntoPlace}.
 */
export class Clone {
  /** Where it is, or will be. */
  readonly folder: string;
  readonly objects: CloneObjects;
  /** The name of the remote that leads to the repository. */
  readonly remoteName: string;
  /** Whether it was in the study folder when the lock was taken. */
  readonly existed: boolean;
  /** False once the lock has been released. */
  isOpen = true;
  readonly #location: CloneLocation;
  readonly #request: CloneRequest;
  readonly #commitsWithFiles = new Set<string>();
  #isMade: boolean;

  constructor(readonly session: Session, readonly remote: Remote, readonly lock: Lock, request: CloneRequest) {
    this.#location = new CloneLocation(remote.repository, lock, request);
    this.folder = this.#location.folder;
    this.existed = this.#isMade = this.#location.existed;
    this.remoteName = this.#location.remoteName;
    this.#request = request;
    this.objects = new CloneObjects(session, { folder: () => this.cwd, fetchBlobs: (ids) => this.ensureBlobs(ids) });
  }

  /** Where to run git now. */
  get cwd(): string {
    return this.#location.current;
  }

  get state(): CloneState {
    return readCloneState(this.cwd, this.remoteName);
  }

  /** Where to run a command that contacts upstream. */
  get place(): GitPlace {
    return this.#isMade ? { folder: this.cwd, remoteName: this.remoteName } : { near: dirname(this.folder) };
  }

  /** Whether anything has been fetched. */
  get isMade(): boolean {
    return this.#isMade;
  }

  get isInPlace(): boolean {
    return this.#isMade && !this.#location.isStaged;
  }

  /** Lists upstream's refs, once a run. */
  async listRefs(): Promise<UpstreamRefs> {
    if (!this.#isMade && this.#request.depth !== "shallow") {
      await this.ensureHistory().catch((error) => {
        if (error !== this.remote.refusedHistory) throw error;
      });
    }
    try {
      return await this.#askForRefs();
    } catch (error) {
      if (!(error instanceof RemoteError && this.#isMade)) throw error;
      return { ...readUpstreamRefs(this.cwd, this.remote.repository.id), stale: error };
    }
  }

  /** The clone's tags, whoever made them, and its remote-tracking branches. */
  readLocalRefs(): Promise<Refs> {
    return readLocalRefs(this.session.git, this.cwd, this.remoteName);
  }

  /** Fetches a commit unless the clone has it, and returns its full id; `undefined` if upstream has no such commit. */
  async ensureCommit(id: string, tag?: string): Promise<string | undefined> {
    if (!isCommitId(id)) return undefined;
    const present = await this.#findCompleteCommit(id);
    if (present) return present;
    if (this.#mayFetchOneCommit()) {
      if (isFullId(id) && await this.#fetchById(id, tag, ["--depth=1"])) return this.#findCompleteCommit(id);
      // A short id can only be looked up in history, and so can an id that the server refuses.
      if (isFullId(id) && !this.remote.refusesIds) return undefined;
    }
    // Tags would bring the whole history into a clone that the user made shallow.
    if (!this.#isMade || this.state.isOurs || !this.state.isShallow) await this.ensureHistory({ current: true });
    const inHistory = await this.#findCompleteCommit(id);
    if (inHistory || !isFullId(id)) return inHistory;
    // A refusal in unknown words may be a passing fault, so the first one is not believed.
    const hadRefused = this.remote.refusesIds;
    const served = await this.#fetchById(id, tag, []) ||
      !hadRefused && this.remote.refusesIds && await this.#fetchById(id, tag, []);
    return served ? this.#findCompleteCommit(id) : undefined;
  }

  /** Fetches every branch and tag with its history, unless the clone has that. `current` also fetches what is new. */
  async ensureHistory({ current = false } = {}): Promise<void> {
    if (this.remote.refusedHistory) throw this.remote.refusedHistory;
    try {
      await this.#fetchHistory(current);
    } catch (error) {
      if (error instanceof RemoteError && error.kind === "malformed") this.remote.refusedHistory = error;
      throw error;
    }
  }

  async #fetchHistory(current: boolean): Promise<void> {
    const { remote } = this;
    const filter = this.#request.depth === "full" ? [] : [BLOBLESS];
    const isNew = !this.#isMade;
    // `git clone` would follow a refspec in the user's global settings, such as one for every pull request.
    if (isNew && !(await this.session.git.possibleValues("remote.origin.fetch")).length) {
      await this.#clone(filter);
    } else if (isNew || !this.state.hasHistory) {
      if (isNew) await this.#createEmpty();
      await this.#fetchRefs("fetching history", [...this.state.isShallow ? ["--unshallow"] : [], ...filter]);
    } else {
      if (current && !remote.updated.has(this.folder)) await this.#fetchRefs("fetching new tags", []);
      if (current) remote.updated.add(this.folder);
      return;
    }
    saveProgress(this.cwd, { hasHistory: true });
    this.#markMade();
    remote.updated.add(this.folder);
  }

  /** Fetches every blob that was left out, and leaves none out from now on. */
  async ensureAllBlobs(): Promise<void> {
    if (!this.state.isBlobless) return;
    await this.#fetchRefs("fetching every file", ["--refetch", "--no-filter"]);
    await this.session.git.text(["config", "--unset", `remote.${this.remoteName}.partialclonefilter`], {
      cwd: this.cwd,
    });
  }

  /** Fetches in one request the files that checking out these commits will need. */
  async ensureFiles(commits: readonly string[]): Promise<void> {
    const unchecked = commits.filter((commit) => !this.#commitsWithFiles.has(commit));
    if (!unchecked.length || !this.state.isBlobless) return;
    const args = ["rev-list", "--objects", "--no-walk", "--quiet", "--missing=print", ...unchecked, "--"];
    const missing = (await this.session.git.text(args, { cwd: this.cwd })).match(/(?<=^\?)\w+/gm);
    if (missing) await this.ensureBlobs(missing);
    for (const commit of unchecked) this.#commitsWithFiles.add(commit);
  }

  /** Fetches in one request blobs that were left out. */
  async ensureBlobs(ids: readonly string[]): Promise<void> {
    if (!ids.length || !this.state.isBlobless) return;
    const served = await this.#fetch({
      step: "fetching files",
      flags: [BLOBLESS, "--stdin"],
      byId: "blobs",
      config: ["fetch.negotiationAlgorithm=noop"],
      input: `${ids.join("\n")}\n`,
    });
    if (served) return;
    if (!this.remote.refusesIds || !this.state.isOurs) throw new FilesNotServed(this.remote.repository.url);
    // An old server may accept the blob filter, and then refuse to send blobs by id.
    await this.ensureAllBlobs();
  }

  /** Moves a new clone into its place. */
  async moveIntoPlace(): Promise<void> {
    if (!this.#location.isStaged || !this.#isMade) return;
    await this.objects.close();
    this.#location.moveIntoPlace();
  }

  /** Deletes a new clone that was not moved into place. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.isOpen = false;
    await this.objects.close();
    if (!this.#location.isStaged) return;
    this.#location.discard();
    this.remote.updated.delete(this.folder);
    this.remote.recorded.delete(this.folder);
  }

  /** `--depth` would truncate existing history, so it is used only in a clone that we keep shallow. */
  #mayFetchOneCommit(): boolean {
    if (!this.#isMade) return this.#request.depth === "shallow" || this.remote.refusedHistory !== undefined;
    const { isOurs, hasHistory, isShallow } = this.state;
    return isOurs && !hasHistory && isShallow;
  }

  /** A killed fetch can leave a commit with neither its parents nor an entry in `.git/shallow`. That counts as absent. */
  async #findCompleteCommit(id: string): Promise<string | undefined> {
    const commit = this.#isMade ? await this.objects.commitId(id) : undefined;
    if (!commit || this.state.hasHistory || readText(join(this.cwd, ".git", "shallow"))?.includes(commit)) {
      return commit;
    }
    const { code } = await this.session.git.attempt(["rev-list", "--quiet", commit, "--"], { cwd: this.cwd });
    return code === 0 ? commit : undefined;
  }

  async #askForRefs(): Promise<Refs> {
    // The user's `includeIf "gitdir:…"` can match only a folder that exists.
    if (!this.#isMade) Deno.mkdirSync(dirname(this.folder), { recursive: true });
    const refs = this.remote.refs ?? await this.remote.list(this.place);
    if (this.#isMade) this.#recordRefs();
    return refs;
  }

  #recordRefs(): void {
    const { refs, recorded, repository } = this.remote;
    if (refs && !recorded.has(this.folder)) saveUpstreamRefs(this.cwd, repository.id, refs);
    if (refs) recorded.add(this.folder);
  }

  #markMade(): void {
    this.#isMade = true;
    this.#recordRefs();
  }

  async #clone(filter: readonly string[]): Promise<void> {
    const { remote, session } = this;
    remote.step("cloning");
    await remote.contact(
      this.place,
      (url, options) => cloneInto(session.git, url, this.#location.stage(), filter, options),
    );
    // Nothing else has written to the new clone, so its refs are upstream's. They also name the default branch.
    remote.refs = await this.readLocalRefs();
  }

  async #createEmpty(): Promise<void> {
    const { branches, tags } = await this.#askForRefs();
    const [id] = branches.size ? branches.values() : tags.values();
    await createEmpty(this.session.git, this.remote.url, this.#location.stage(), objectFormatOf(id));
    saveProgress(this.cwd, {});
  }

  /** The commit gets a ref, which keeps it from `git gc` and lets a later fetch download only the difference. */
  async #fetchById(id: string, tag: string | undefined, depth: readonly string[]): Promise<boolean> {
    if (!this.#isMade) await this.#createEmpty();
    const tagObject = tag && isRefName(tag) && !this.state.hasHistory && this.remote.refs?.tagObjects.get(tag);
    // A clone may have a tag of that name already, perhaps the user's. Without `+`, git keeps it.
    const refspecs = [
      ...tagObject ? [`${tagObject}:refs/tags/${tag}`] : [],
      ...tagObject && !this.#isMade ? [] : [`+${tagObject || id}:refs/study-deps/${id}`],
    ];
    const flags = [...depth, ...this.#request.fewFiles && depth.length ? [BLOBLESS] : []];
    const served = await this.#fetch({ step: `fetching ${tag ?? shortId(id)}`, flags, refspecs, byId: "commit" });
    if (served) this.#markMade();
    return served;
  }

  /** Fetches every branch and tag. They are listed first, as the clone alone would not show which tags arrived. */
  async #fetchRefs(step: string, flags: readonly string[]): Promise<void> {
    await this.#askForRefs();
    await this.#fetch({ step, flags, refspecs: allRefs(this.remoteName) });
  }

  #fetch(request: FetchRequest): Promise<boolean> {
    return fetchInto(this.session.git, this.remote, { folder: this.cwd, remoteName: this.remoteName }, request);
  }
}
