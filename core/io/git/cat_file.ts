import { LIMITS } from "../../util/limits.ts";
import { gitFailure } from "./failure.ts";
import type { Git, GitOptions } from "./git.ts";

export interface GitObject {
  readonly id: string;
  readonly type: string;
  /** Absent if only its header was asked for, or it is over the size limit. */
  readonly bytes?: Uint8Array;
}

interface Question {
  readonly wantsBytes: boolean;
  resolve(object: GitObject | undefined): void;
  reject(error: unknown): void;
}

const NEWLINE = 0x0a;
const [encoder, decoder] = [new TextEncoder(), new TextDecoder()];

/** One long-lived `git cat-file`. Questions asked together travel together. */
export class CatFile {
  readonly #child: Deno.ChildProcess;
  readonly #writer: WritableStreamDefaultWriter<Uint8Array>;
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>;
  readonly #ended: Promise<void>;
  #questions: Question[] = [];
  #answered = 0;
  #unsent = "";
  #unread: Uint8Array = new Uint8Array();
  #failure: unknown;

  constructor(git: Git, options: GitOptions) {
    const args = ["cat-file", "--batch-command", "--buffer"];
    this.#child = git.spawn(args, options, { stdin: "piped", stdout: "piped", stderr: "piped" });
    this.#writer = this.#child.stdin.getWriter();
    this.#reader = this.#child.stdout.getReader();
    this.#ended = this.#answerAll();
  }

  get isIdle(): boolean {
    return this.#answered === this.#questions.length;
  }

  /** `name` is a hex id, perhaps with a `^{type}`: never a stranger's free text. */
  ask(command: "info" | "contents", name: string): Promise<GitObject | undefined> {
    if (this.#failure) return Promise.reject(this.#failure);
    if (!this.#unsent) queueMicrotask(() => this.#send());
    this.#unsent += `${command} ${name}\n`;
    return new Promise((resolve, reject) =>
      this.#questions.push({ wantsBytes: command === "contents", resolve, reject })
    );
  }

  async close(): Promise<void> {
    await this.#writer.close().catch(() => {});
    await this.#ended;
  }

  #send(): void {
    // If git has gone, the reading side says why.
    this.#writer.write(encoder.encode(`${this.#unsent}flush\n`)).catch(() => {});
    this.#unsent = "";
  }

  async #answerAll(): Promise<void> {
    const stderr = new Response(this.#child.stderr).text();
    for (let header = await this.#line(); header !== undefined; header = await this.#line()) {
      const question = this.#questions[this.#answered];
      const [id, type, size] = header.split(" ");
      const bytes = size !== undefined && question.wantsBytes ? await this.#body(Number(size)) : undefined;
      question.resolve(size === undefined ? undefined : { id, type, bytes });
      if (++this.#answered === this.#questions.length) [this.#questions, this.#answered] = [[], 0];
    }
    await this.#child.status;
    this.#failure = gitFailure("cat-file", await stderr);
    for (const question of this.#questions.splice(this.#answered)) question.reject(this.#failure);
  }

  async #line(): Promise<string | undefined> {
    let line = "";
    while (this.#unread.length || await this.#fill()) {
      const end = this.#unread.indexOf(NEWLINE);
      line += decoder.decode(this.#take(end < 0 ? this.#unread.length : end + 1));
      if (end >= 0) return line.slice(0, -1);
    }
    return undefined;
  }

  async #body(size: number): Promise<Uint8Array | undefined> {
    const kept = size > LIMITS.fileBytes ? undefined : new Uint8Array(size + 1);
    for (let done = 0; done <= size;) {
      if (!this.#unread.length && !await this.#fill()) return undefined;
      const piece = this.#take(size + 1 - done);
      kept?.set(piece, done);
      done += piece.length;
    }
    return kept?.subarray(0, size);
  }

  #take(most: number): Uint8Array {
    const piece = this.#unread.subarray(0, most);
    this.#unread = this.#unread.subarray(piece.length);
    return piece;
  }

  async #fill(): Promise<boolean> {
    const { value } = await this.#reader.read();
    if (value) this.#unread = value;
    return value !== undefined;
  }
}
