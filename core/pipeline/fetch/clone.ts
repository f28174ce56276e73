import { join } from "node:path";
import type { Session } from "../../context/mod.ts";
import {
  FilesNotServed,
  isCommitId,
  isFullId,
  isRefName,
  readLocalRefs,
  readText,
  type Refs,
  RemoteError,
  saveUpstreamRefs,
  shortId,
} from "../../io/mod.ts";
import type { Depth } from "../../model/mod.ts";
import type { Lock } from "../../store/mod.ts";
import { CloneLocation } from "./location.ts";
import { CloneObjects } from "./objects.ts";
import type { Remote } from "./remote.ts";
import { type CloneState, readCloneState, saveProgress } from "./state.ts";

export interface CloneRequest {
  /** The language folder. */
  readonly parent: string;
  /** The clone's folder, if a record names it. The user may have renamed it, so its name may not find it. */
  readonly folder?: string;
  readonly depth: Depth;
  /** Leave blobs out even of a one-commit fetch, as few will be read. */
  readonly fewFiles?: boolean;
}

/** Upstream's refs. If it cannot be reached, they are those that the clone last fetched, and `stale` is the error. */
export type UpstreamRefs = Refs & { readonly stale?: RemoteError };

/** Files are checked out with upstream's line endings, whatever the user's global setting. */
const NO_AUTOCRLF = "autocrlf=false";
const BLOBLESS = "--filter=blob:none";
const FETCH = ["fetch", "--progress", "--no-write-fetch-head", "--no-prune", "--no-recurse-submodules"];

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
  #address: string;
  #isMade: boolean;

  constructor(readonly session: Session, readonly remote: Remote, readonly lock: Lock, request: CloneRequest) {
    this.#location = new CloneLocation(remote.repository, lock, request);
    this.folder = this.#location.folder;
    this.existed = this.#isMade = this.#location.existed;
    this.remoteName = this.#address = this.#location.remoteName;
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

  /** Whether anything has been fetched. */
  get isMade(): boolean {
    return this.#isMade;
  }

  get isInPlace(): boolean {
    return this.#isMade && !this.#location.isStaged;
  }

  /** Lists upstream's refs, once a run. */
  async listRefs(): Promise<UpstreamRefs> {
    const { remote } = this;
    if (!this.#isMade && this.#request.depth !== "shallow") await this.ensureHistory();
    if (remote.refs) return remote.refs;
    if (!this.#isMade) return (await remote.list([remote.repository.url])).refs;
    if (remote.updated.has(this.folder)) return remote.refs = await this.readLocalRefs();
    try {
      // A user's remote may need a login, so the public URL is tried next. A partial clone can fetch only by remote name.
      const { isOurs, isBlobless } = this.state;
      const listed = await remote.list(
        [this.remoteName, ...isOurs || isBlobless ? [] : [remote.repository.url]],
        this.cwd,
      );
      this.#address = listed.address;
      saveUpstreamRefs(this.cwd, remote.repository.id, listed.refs);
      return listed.refs;
    } catch (error) {
      if (!(error instanceof RemoteError)) throw error;
      return { ...await this.readLocalRefs(), stale: error };
    }
  }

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
      // A short id can only be looked up in history, and an old server refuses to fetch by id.
      if (isFullId(id) && !this.remote.refusesIds) return undefined;
    }
    // Tags would bring the whole history into a clone that the user made shallow.
    if (!this.#isMade || this.state.isOurs || !this.state.isShallow) await this.ensureHistory({ current: true });
    return await this.#findCompleteCommit(id) ??
      (isFullId(id) && await this.#fetchById(id, tag, []) ? this.#findCompleteCommit(id) : undefined);
  }

  /** Fetches every branch and tag with its history, unless the clone has that. `current` also fetches what is new. */
  async ensureHistory({ current = false } = {}): Promise<void> {
    const { remote } = this;
    const filter = this.#request.depth === "full" ? [] : [BLOBLESS];
    if (!this.#isMade) {
      await cloneInto(this.#location.stage(), remote, filter);
      // The new clone's refs are more recent than the listed ones, and name the default branch.
      remote.refs = await this.readLocalRefs();
      saveUpstreamRefs(this.cwd, remote.repository.id, remote.refs);
    } else if (!this.state.hasHistory) {
      await this.#fetch("fetching history", ["--tags", ...this.state.isShallow ? ["--unshallow"] : [], ...filter]);
    } else {
      if (current && !remote.updated.has(this.folder)) await this.#fetch("fetching new tags", ["--tags"]);
      if (current) remote.updated.add(this.folder);
      return;
    }
    saveProgress(this.cwd, { hasHistory: true });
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
    const args = [...FETCH, "--no-tags", BLOBLESS, "--stdin", "--", this.remoteName];
    const served = await this.remote.transfer("fetching files", args, {
      cwd: this.cwd,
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
  }

  /** `--depth` would truncate existing history, so it is used only in a clone that we keep shallow. */
  #mayFetchOneCommit(): boolean {
    if (!this.#isMade) return this.#request.depth === "shallow";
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

  /** The commit gets a ref, which keeps it from `git gc` and lets a later fetch download only the difference. */
  async #fetchById(id: string, tag: string | undefined, depth: readonly string[]): Promise<boolean> {
    if (!this.#isMade) await createEmpty(this.session, this.#location.stage(), this.remote.repository.url);
    const tagObject = tag && isRefName(tag) && !this.state.hasHistory && this.remote.refs?.tagObjects.get(tag);
    const refspec = tagObject ? `+${tagObject}:refs/tags/${tag}` : `+${id}:refs/study-deps/${id}`;
    const filter = this.#request.fewFiles && depth.length ? [BLOBLESS] : [];
    const served = await this.#fetch(`fetching ${tag ?? shortId(id)}`, ["--no-tags", ...depth, ...filter], [refspec]);
    if (served && !this.#isMade && this.remote.refs) {
      saveUpstreamRefs(this.cwd, this.remote.repository.id, this.remote.refs);
    }
    if (served) this.#isMade = true;
    return served;
  }

  #fetch(step: string, options: readonly string[], refspecs: readonly string[] = []): Promise<boolean> {
    return this.remote.transfer(step, [...FETCH, ...options, "--", this.#address, ...refspecs], { cwd: this.cwd });
  }
}

/** Clones every branch and tag into `folder`, and checks nothing out. */
async function cloneInto(folder: string, remote: Remote, filter: readonly string[]): Promise<void> {
  const options = ["--progress", "--no-checkout", "--template=", "--origin=origin", `--config=core.${NO_AUTOCRLF}`];
  await remote.transfer("cloning", ["clone", ...options, ...filter, "--", remote.repository.url, folder], {});
}

/** Creates a clone that has fetched nothing yet. Writing its config directly saves a `git config` for each setting. */
async function createEmpty({ git }: Session, folder: string, url: string): Promise<void> {
  await git.text(["init", "--quiet", "--template=", "--", folder]);
  const settings = [
    "[core]",
    `\t${NO_AUTOCRLF}`,
    '[remote "origin"]',
    `\turl = "${url.replace(/["\\]/g, "\\$&")}"`,
    "\tfetch = +refs/heads/*:refs/remotes/origin/*",
  ];
  Deno.writeTextFileSync(join(folder, ".git", "config"), `${settings.join("\n")}\n`, { append: true });
  saveProgress(folder, {});
}
