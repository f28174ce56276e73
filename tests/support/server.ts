/**
 * A loopback server. A route is a handler, bytes, text, or a value sent as JSON; any other path is 404.
 * Routes are looked up by decoded path, first with the query and then without. One ending in `/*` takes all below it.
 */
export class Server {
  routes = new Map();
  requests: { path: string; method: string; headers: Headers }[] = [];
  url: string;
  #server: Deno.HttpServer<Deno.NetAddr>;
  #stop = new AbortController();

  constructor(routes = {}) {
    for (const [path, reply] of Object.entries(routes)) this.routes.set(path, reply);
    const options = { hostname: "127.0.0.1", port: 0, signal: this.#stop.signal, onListen() {} };
    this.#server = Deno.serve(options, (request) => this.#answer(request));
    this.url = `http://127.0.0.1:${this.#server.addr.port}`;
  }

  route(path, reply) {
    this.routes.set(path, reply);
    return this.url + path;
  }

  get paths() {
    return this.requests.map((request) => request.path);
  }

  async #answer(request) {
    const url = new URL(request.url);
    const path = decodeURIComponent(url.pathname);
    this.requests.push({ path, method: request.method, headers: new Headers(request.headers) });
    const below = [...this.routes.keys()].find((key) => key.endsWith("/*") && path.startsWith(key.slice(0, -1)));
    let reply = this.routes.get(path + url.search) ?? this.routes.get(path) ?? this.routes.get(below);
    if (typeof reply === "function") reply = await reply(request);
    if (reply === undefined) return new Response("not found", { status: 404 });
    if (reply instanceof Response) return reply;
    return typeof reply === "string" || reply instanceof Uint8Array ? new Response(reply) : Response.json(reply);
  }

  async [Symbol.asyncDispose]() {
    this.#stop.abort();
    await this.#server.finished;
  }
}
