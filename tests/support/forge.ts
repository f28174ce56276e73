import { basename, dirname } from "node:path";
import { BARE_ENV } from "./git.ts";
import { Server } from "./server.ts";

/** A git host and registries on loopback. Git's smart HTTP is under `/git/`, served by the real `git http-backend`. */
export class Forge extends Server {
  /** Git folders by `owner/name`, in lower case. */
  repositories = new Map();
  /** Settings of the serving git. */
  settings = ["uploadpack.allowFilter=true", "uploadpack.allowAnySHA1InWant=true", "safe.directory=*"];
  /** Set to 0 to serve as an old host does. */
  protocol = 2;
  /** Called with each piece of a git reply before it is sent. It may wait, or throw to drop the connection. */
  onChunk = (_chunk) => {};
  /** The bytes of git replies sent. */
  sent = 0;
  #backends = new Set<Deno.ChildProcess>();

  constructor() {
    super();
    this.route("/git/*", (request) => this.#serveGit(request));
  }

  /** Serves a git folder, and gives the public address that a world's git settings lead here. */
  host(slug, gitDir) {
    this.repositories.set(slug.toLowerCase(), gitDir);
    return `https://github.com/${slug}`;
  }

  reset() {
    this.requests = [];
    this.sent = 0;
  }

  async #serveGit(request) {
    const url = new URL(request.url);
    const [, , owner, name = "", ...rest] = url.pathname.split("/");
    const gitDir = this.repositories.get(`${owner}/${name.replace(/\.git$/, "")}`.toLowerCase());
    if (!gitDir) return undefined;
    const body = await request.bytes();
    const backend = new Deno.Command("git", {
      args: [...this.settings.flatMap((setting) => ["-c", setting]), "http-backend"],
      clearEnv: true,
      env: {
        ...BARE_ENV,
        GIT_HTTP_EXPORT_ALL: "1",
        GIT_PROJECT_ROOT: dirname(gitDir),
        GIT_PROTOCOL: this.protocol ? request.headers.get("git-protocol") ?? "" : "",
        PATH_INFO: `/${basename(gitDir)}/${rest.join("/")}`,
        QUERY_STRING: url.search.slice(1),
        REQUEST_METHOD: request.method,
        CONTENT_TYPE: request.headers.get("content-type") ?? "",
        CONTENT_LENGTH: String(body.length),
        HTTP_CONTENT_ENCODING: request.headers.get("content-encoding") ?? "",
      },
      stdin: "piped",
      stdout: "piped",
      stderr: "null",
    }).spawn();
    this.#backends.add(backend);
    backend.status.then(() => this.#backends.delete(backend));
    ReadableStream.from([body]).pipeTo(backend.stdin).catch(() => {});
    return await this.#replyFrom(backend.stdout.getReader());
  }

  /** A CGI reply: headers, a blank line, then the body. */
  async #replyFrom(reader) {
    let start = new Uint8Array(), end = -1;
    while (end < 0) {
      const { value } = await reader.read();
      if (!value) return new Response(null, { status: 500 });
      start = new Uint8Array([...start, ...value]);
      end = new TextDecoder("latin1").decode(start).indexOf("\r\n\r\n");
    }
    const headers = new TextDecoder().decode(start.subarray(0, end)).split("\r\n").map((line) => line.split(": "));
    let pending = start.subarray(end + 4);
    const pull = async (controller) => {
      const chunk = pending.length ? pending : (await reader.read()).value;
      pending = new Uint8Array();
      if (!chunk) return controller.close();
      try {
        await this.onChunk(chunk);
      } catch {
        // Git takes a reply that stops short as a dropped connection.
        await reader.cancel();
        return controller.close();
      }
      this.sent += chunk.length;
      controller.enqueue(chunk);
    };
    return new Response(new ReadableStream({ pull, cancel: () => reader.cancel() }), { headers });
  }

  override async [Symbol.asyncDispose]() {
    await super[Symbol.asyncDispose]();
    for (const backend of this.#backends) backend.kill("SIGKILL");
  }
}
