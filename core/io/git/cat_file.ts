import { ignore, LIMITS } from "../../util/mod.ts";
import { gitFailure } from "./failure.ts";
import type { Git, GitOptions } from "./git.ts";

export interface GitObject {
  readonly id: string;
  readonly type: string;
  /** Absent if only its header was asked for, or it is over the size limit. */
  readonly bytes?: Uint8Array;
}

interface Query {
  readonly command: "info" | "contents";
  resolve(object: GitObject | undefined): void;
  reject(error: unknown): void;
}

const NEWLINE = 0x0a;
const [encoder, decoder] = [new TextEncoder(), new TextDecoder()];

/** One long-lived `git cat-file` process. Queries made in the same tick are sent as one batch. */
export class CatFile {
  readonly #child: Deno.ChildProcess;
  readonly #writer: WritableStreamDefaultWriter<Uint8Array>;
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>;
  readonly #ended: Promise<void>;
  #queries: Query[] = [];
  #answered = 0;
  #unsent = "";
  #unread: Uint8Array = new Uint8Array();
  #failure: unknown;

  constructor(git: Git, options: GitOptions) {
    const args = ["cat-file", "--batch-command", "--buffer"];
    this.#child = git.spawn(args, options, { stdin: "piped", stdout: "piped", stderr: "piped" });
    this.#writer = this.#child.stdin.getWriter();
    this.#reader = this.#child.stdout.getReader();
    this.#ended = this.#readReplies();
  }

  get isIdle(): boolean {
    return this.#answered === this.#queries.length;
  }

  /** `name` must be a hex id, optionally followed by `^{type}`. Never pass untrusted text. */
  ask(command: Query["command"], name: string): Promise<GitObject | undefined> {
    if (this.#failure) return Promise.reject(this.#failure);
    if (!this.#unsent) queueMicrotask(() => this.#send());
    this.#unsent += `${command} ${name}\n`;
    return new Promise((resolve, reject) => this.#queries.push({ command, resolve, reject }));
  }

  async close(): Promise<void> {
    await this.#writer.close().catch(ignore("closing git cat-file"));
    await this.#ended;
  }

  #send(): void {
    // If git has exited, `#readReplies` rejects the queries with the reason.
    this.#writer.write(encoder.encode(`${this.#unsent}flush\n`)).catch(ignore("writing to git cat-file"));
    this.#unsent = "";
  }

  async #readReplies(): Promise<void> {
    const stderr = new Response(this.#child.stderr).text();
    for (let header = await this.#readLine(); header !== undefined; header = await this.#readLine()) {
      const query = this.#queries[this.#answered];
      const [id, type, size] = header.split(" ");
      const bytes = size !== undefined && query.command === "contents" ? await this.#readBody(Number(size)) : undefined;
      query.resolve(size === undefined ? undefined : { id, type, bytes });
      if (++this.#answered === this.#queries.length) [this.#queries, this.#answered] = [[], 0];
    }
    await this.#child.status;
    this.#failure = gitFailure("cat-file", await stderr);
    for (const query of this.#queries.splice(this.#answered)) query.reject(this.#failure);
  }

  async #readLine(): Promise<string | undefined> {
    let line = "";
    while (this.#unread.length || await this.#fill()) {
      const end = this.#unread.indexOf(NEWLINE);
      line += decoder.decode(this.#take(end < 0 ? this.#unread.length : end + 1));
      if (end >= 0) return line.slice(0, -1);
    }
    return undefined;
  }

  async #readBody(size: number): Promise<Uint8Array | undefined> {
    const kept = size > LIMITS.fileBytes ? undefined : new Uint8Array(size + 1);
    for (let done = 0; done <= size;) {
      if (!this.#unread.length && !await this.#fill()) return undefined;
      const piece = this.#take(size + 1 - done);
      kept?.set(piece, done);
      done += piece.length;
    }
    return kept?.subarray(0, size);
  }

  #take(maxBytes: number): Uint8Array {
    const piece = this.#unread.subarray(0, maxBytes);
    this.#unread = this.#unread.subarray(piece.length);
    return piece;
  }

  async #fill(): Promise<boolean> {
    const { value } = await this.#reader.read();
    if (value) this.#unread = value;
    return value !== undefined;
  }
}
