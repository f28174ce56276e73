import { join } from "node:path";
import type { Session } from "../../context/session.ts";
import { readText } from "../../io/files/fs.ts";
import { FilesNotServed, RemoteError } from "../../io/git/failure.ts";
import { isCommitId, isFullId, isRefName, readLocalRefs, type Refs, shortId } from "../../io/git/refs.ts";
import type { Depth } from "../../model/result.ts";
import type { Lock } from "../../store/lock.ts";
import { cloneInto, createEmpty } from "./create.ts";
import { CloneObjects } from "./objects.ts";
import type { Remote } from "./remote.ts";
import { Site } from "./site.ts";
import { type CloneState, noteProgress, readCloneState } from "./state.ts";

export interface CloneRequest {
  /** The language folder. */
  readonly parent: string;
  /** The clone, if it is already known. The user may have renamed it. */
  readonly folder?: string;
  readonly depth: Depth;
  /** Leave blobs out even of a one-commit fetch, as few will be read. */
  readonly fewFiles?: boolean;
}

/** Upstream's refs as they are now; or, when it cannot be reached, as the clone last saw them, with the reason. */
export type SeenRefs = Refs & { readonly stale?: RemoteError };

const BLOBLESS = "--filter=blob:none";
const FETCH = ["fetch", "--progress", "--no-write-fetch-head", "--no-prune", "--no-recurse-submodules"];

/** A repository's clone, for as long as its lock is held. It is made on first need, and appears only on `publish`. */
export class Clone {
  /** Where it is, or will be. */
  readonly folder: string;
  readonly objects: CloneObjects;
  /** The name of the remote that leads to the repository. */
  readonly remoteName: string;
  readonly existed: boolean;
  readonly #site: Site;
  readonly #request: CloneRequest;
  readonly #withFiles = new Set<string>();
  #address: string;
  #isMade: boolean;

  constructor(readonly session: Session, readonly remote: Remote, readonly lock: Lock, request: CloneRequest) {
    this.#site = new Site(remote.repository, lock, request);
    this.folder = this.#site.folder;
    this.existed = this.#isMade = this.#site.existed;
    this.remoteName = this.#address = this.#site.remoteName;
    this.#request = request;
    this.objects = new CloneObjects(session, { folder: () => this.cwd, fetchBlobs: (ids) => this.ensureBlobs(ids) });
  }

  /** Where to run git now. */
  get cwd(): string {
    return this.#site.current;
  }

  get state(): CloneState {
    return readCloneState(this.cwd, this.remoteName);
  }

  /** Whether anything has been fetched. */
  get isMade(): boolean {
    return this.#isMade;
  }

  get isInPlace(): boolean {
    return this.#isMade && !this.#site.isStaged;
  }

  async refs(): Promise<SeenRefs> {
    const { remote } = this;
    if (!this.#isMade && this.#request.depth !== "shallow") await this.ensureHistory();
    if (remote.refs) return remote.refs;
    if (!this.#isMade) return (await remote.list([remote.repository.url])).refs;
    if (remote.updated.has(this.folder)) return remote.refs = await this.localRefs();
    try {
      // The user's remote may need a login that the public address does not. Only the remote may leave blobs out.
      const { isOurs, isBlobless } = this.state;
      const listed = await remote.list(
        [this.remoteName, ...isOurs || isBlobless ? [] : [remote.repository.url]],
        this.cwd,
      );
      this.#address = listed.address;
      return listed.refs;
    } catch (error) {
      if (!(error instanceof RemoteError)) throw error;
      return { ...await this.localRefs(), stale: error };
    }
  }

  localRefs(): Promise<Refs> {
    return readLocalRefs(this.session.git, this.cwd, this.remoteName);
  }

  /** Makes sure that the clone has a commit, and gives its full id; `undefined` if upstream has no such commit. */
  async ensureCommit(id: string, tag?: string): Promise<string | undefined> {
    if (!isCommitId(id)) return undefined;
    const present = await this.#wholeCommit(id);
    if (present) return present;
    if (this.#mayFetchOneCommit()) {
      if (isFullId(id) && await this.#fetchById(id, tag, ["--depth=1"])) return this.#wholeCommit(id);
      // A short id can only be looked up in history, and an old server serves only what its refs name.
      if (isFullId(id) && !this.remote.refusesIds) return undefined;
    }
    // Tags would bring the whole history into a clone that the user made shallow.
    if (!this.#isMade || this.state.isOurs || !this.state.isShallow) await this.ensureHistory({ current: true });
    return await this.#wholeCommit(id) ??
      (isFullId(id) && await this.#fetchById(id, tag, []) ? this.#wholeCommit(id) : undefined);
  }

  /** Makes sure that the clone has every branch and tag with its history; with `current`, as upstream has them now. */
  async ensureHistory({ current = false } = {}): Promise<void> {
    const { remote } = this;
    const filter = this.#request.depth === "full" ? [] : [BLOBLESS];
    if (!this.#isMade) {
      await cloneInto(this.#site.stage(), remote, filter);
      // The clone's own list is newer, and names the default branch.
      remote.refs = undefined;
    } else if (!this.state.hasHistory) {
      await this.#fetch("fetching history", ["--tags", ...this.state.isShallow ? ["--unshallow"] : [], ...filter]);
    } else {
      if (current && !remote.updated.has(this.folder)) await this.#fetch("fetching new tags", ["--tags"]);
      if (current) remote.updated.add(this.folder);
      return;
    }
    noteProgress(this.cwd, { hasHistory: true });
    this.#isMade = true;
    remote.updated.add(this.folder);
  }

  /** Fetches every blob that was left out, and leaves none out from now on. */
  async ensureAllBlobs(): Promise<void> {
    if (!this.state.isBlobless) return;
    await this.#fetch("fetching every file", ["--refetch", "--no-filter", "--tags"]);
    await this.session.git.text(["config", "--unset", `remote.${this.remoteName}.partialclonefilter`], {
      cwd: this.cwd,
    });
  }

  /** Fetches in one request the files that checking out these commits will need. */
  async ensureFiles(commits: readonly string[]): Promise<void> {
    const unchecked = commits.filter((commit) => !this.#withFiles.has(commit));
    if (!unchecked.length || !this.state.isBlobless) return;
    const args = ["rev-list", "--objects", "--no-walk", "--quiet", "--missing=print", ...unchecked, "--"];
    const missing = (await this.session.git.text(args, { cwd: this.cwd })).match(/(?<=^\?)\w+/gm);
    if (missing) await this.ensureBlobs(missing);
    for (const commit of unchecked) this.#withFiles.add(commit);
  }

  /** Fetches in one request blobs that were left out. */
  async ensureBlobs(ids: readonly string[]): Promise<void> {
    if (!ids.length || !this.state.isBlobless) return;
    const args = [...FETCH, "--no-tags", BLOBLESS, "--stdin", "--", this.remoteName];
    const served = await this.remote.transfer("fetching files", args, {
      cwd: this.cwd,
      config: ["fetch.negotiationAlgorithm=noop"],
      input: `${ids.join("\n")}\n`,
    });
    if (served) return;
    if (!this.remote.refusesIds || !this.state.isOurs) throw new FilesNotServed(this.remote.repository.url);
    // An old host may leave files out, and then not send them singly.
    await this.ensureAllBlobs();
  }

  /** Moves a new clone into its place. */
  async moveIntoPlace(): Promise<void> {
    if (!this.#site.isStaged || !this.#isMade) return;
    await this.objects.close();
    this.#site.publish();
  }

  /** Ends the work, and drops a clone that was not published. */
  async [Symbol.asyncDispose](): Promise<void> {
    await this.objects.close();
    if (!this.#site.isStaged) return;
    this.#site.discard();
    this.remote.updated.delete(this.folder);
  }

  /** A depth would cut the history of any clone but one that we keep shallow. */
  #mayFetchOneCommit(): boolean {
    if (!this.#isMade) return this.#request.depth === "shallow";
    const { isOurs, hasHistory, isShallow } = this.state;
    return isOurs && !hasHistory && isShallow;
  }

  /** A fetch that was killed can leave a commit without its parents or the mark that excuses them. */
  async #wholeCommit(id: string): Promise<string | undefined> {
    const commit = this.#isMade ? await this.objects.commitId(id) : undefined;
    if (!commit || this.state.hasHistory || readText(join(this.cwd, ".git", "shallow"))?.includes(commit)) {
      return commit;
    }
    const { code } = await this.session.git.attempt(["rev-list", "--quiet", commit, "--"], { cwd: this.cwd });
    return code === 0 ? commit : undefined;
  }

  /** The ref that it leaves keeps the commit, and lets a later fetch get only what differs from it. */
  async #fetchById(id: string, tag: string | undefined, depth: readonly string[]): Promise<boolean> {
    if (!this.#isMade) await createEmpty(this.session, this.#site.stage(), this.remote.repository.url);
    const tagObject = tag && isRefName(tag) && !this.state.hasHistory && this.remote.refs?.tagObjects.get(tag);
    const refspec = tagObject ? `+${tagObject}:refs/tags/${tag}` : `+${id}:refs/study-deps/${id}`;
    const filter = this.#request.fewFiles && depth.length ? [BLOBLESS] : [];
    const served = await this.#fetch(`fetching ${tag ?? shortId(id)}`, ["--no-tags", ...depth, ...filter], [refspec]);
    this.#isMade ||= served;
    return served;
  }

  #fetch(step: string, options: readonly string[], refspecs: readonly string[] = []): Promise<boolean> {
    return this.remote.transfer(step, [...FETCH, ...options, "--", this.#address, ...refspecs], { cwd: this.cwd });
  }
}
