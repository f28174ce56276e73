import assert from "node:assert/strict";
import { LIMITS } from "../../../../core/util/limits.ts";
import { Server } from "../../../support/server.ts";
import { answer, client, inTurn, lowered, rawServer, redirect } from "./support.ts";

const HALF = "HTTP/1.1 200 OK\r\ncontent-length: 4\r\nconnection: close\r\n\r\nab";
const SHORT_TIMEOUT = { STUDY_DEPS_TIMEOUT: "0.05" };
const many = (count: number, ask) => Array.from({ length: count }, (_, index) => ask(index));

Deno.test("text and JSON are decoded, and the tool names itself", async () => {
  await using server = new Server({ "/a": '\ufeff{"a": "é"}' });
  assert.equal((await client().json(`${server.url}/a`))?.at("a").string(), "é");
  assert.match(server.requests[0].headers.get("user-agent")!, /^study-deps\/\d/);
});

Deno.test("a reply that is empty or not JSON is an error that names the host", async () => {
  await using server = new Server({ "/html": "<html>", "/empty": () => new Response(null, { status: 204 }) });
  await assert.rejects(client().json(`${server.url}/html`), /127\.0\.0\.1.*cannot be read as JSON/);
  await assert.rejects(client().json(`${server.url}/empty`), /empty reply/);
});

Deno.test("a missing resource is undefined; a 401 is an error with its status, and is not retried", async () => {
  await using server = new Server({ "/gone": answer(410), "/denied": answer(401) });
  const http = client();
  await assert.rejects(http.text(`${server.url}/denied`), { status: 401, hint: /add credentials/ });
  assert.equal(server.requests.length, 1);
  assert.equal(await http.text(`${server.url}/none`), undefined);
  assert.equal(await http.stream(`${server.url}/gone`), undefined);
  assert.equal(await http.text(`${server.url}/denied`, { missing: [401] }), undefined);
  assert.equal(await http.text(`${server.url}/gone`, { anyStatus: true }), "no");
});

Deno.test("identical requests are made once, unless they failed", async () => {
  await using server = new Server({ "/a": inTurn(answer(400), "a") });
  const http = client(), url = `${server.url}/a`;
  await assert.rejects(http.text(url));
  assert.deepEqual([...await Promise.all([http.text(url), http.text(url)]), await http.text(url)], ["a", "a", "a"]);
  assert.equal(server.requests.length, 2);
  await http.text(url, { headers: { accept: "text/plain" } });
  assert.equal(server.requests.length, 3);
});

Deno.test("a POST survives 307 and becomes a GET after 303", async () => {
  const echo = async (request) => `${request.method} ${await request.text()}`;
  await using server = new Server({ "/307": redirect("/echo", 307), "/303": redirect("echo", 303), "/echo": echo });
  assert.equal(await client().text(`${server.url}/307`, { post: { a: 1 } }), 'POST {"a":1}');
  assert.equal(await client().text(`${server.url}/303`, { post: { a: 1 } }), "GET ");
});

Deno.test("redirects are limited, and only to http or https", async () => {
  await using server = new Server({ "/loop": redirect("/loop"), "/file": redirect("file:///nonexistent") });
  await assert.rejects(client().text(`${server.url}/loop`), /redirected more than 10 times/);
  await assert.rejects(client().text(`${server.url}/file`), /not an http or https address/);
  await assert.rejects(client().text("file:///nonexistent"), /not an http or https address/);
});

Deno.test("offline, no request is made", async () => {
  await using server = new Server();
  await assert.rejects(client({}, { offline: true }).text(server.url), { hint: /--offline/ });
  assert.equal(server.requests.length, 0);
});

Deno.test("a busy server and a broken connection are tried again", async () => {
  await using server = new Server({ "/a": inTurn(answer(503), answer(429, { "retry-after": "0" }), "a") });
  await using flaky = rawServer([HALF, `${HALF}cd`], "close");
  assert.deepEqual(await Promise.all([client().text(`${server.url}/a`), client().text(flaky.url)]), ["a", "abcd"]);
});

Deno.test("retries are bounded, and end for an origin that keeps failing", async () => {
  await using server = new Server({ "/bad/*": answer(500), "/good": "good" });
  const http = client();
  await Promise.all(many(3, (index) => assert.rejects(http.text(`${server.url}/bad/${index}`), { status: 500 })));
  assert.equal(server.requests.length, 12);
  await assert.rejects(http.text(`${server.url}/bad/later`), { status: 500 });
  assert.equal(server.requests.length, 13);
  assert.equal(await http.text(`${server.url}/good`), "good");
});

Deno.test("a long Retry-After is not waited for, and stops further requests to the origin", async () => {
  await using server = new Server({ "/*": answer(429, { "retry-after": "3600" }) });
  const http = client();
  await assert.rejects(http.text(`${server.url}/a`), { status: 429, hint: /in 60 min/ });
  await assert.rejects(http.text(`${server.url}/b`), { status: 429 });
  assert.equal(server.requests.length, 1);
});

Deno.test("a refused connection says so", async () => {
  const server = rawServer([], "close");
  await server[Symbol.asyncDispose]();
  await assert.rejects(client().text(server.url), /cannot reach 127\.0\.0\.1:\d+: the connection was refused/);
});

Deno.test("a body that stalls times out", async () => {
  await using server = rawServer([HALF], "stall");
  await assert.rejects(client(SHORT_TIMEOUT).text(server.url), { message: /timed out/, hint: /STUDY_DEPS_TIMEOUT/ });
});

Deno.test("once an origin has stalled, the remaining requests fail at once", async () => {
  await using server = rawServer([""], "stall");
  const http = client(SHORT_TIMEOUT);
  await Promise.all(many(500, (index) => assert.rejects(http.text(`${server.url}/${index}`), /timed out/)));
  assert.ok(server.connections.length < 40, `${server.connections.length} connections`);
});

Deno.test("the signal ends a request and a wait", async () => {
  for (const reply of [() => new Response(new ReadableStream()), answer(429, { "retry-after": "50" })]) {
    const stop = new AbortController();
    await using server = new Server({ "/a": () => (setTimeout(() => stop.abort(new Error("stop")), 20), reply()) });
    await assert.rejects(client({}, { signal: stop.signal }).text(`${server.url}/a`), /stop/);
  }
});

Deno.test("at most 16 requests go to an origin at once, and every outcome frees its slot", async () => {
  let open = 0, most = 0;
  const full = Promise.withResolvers<void>();
  await using server = new Server({
    "/*": async (request) => {
      most = Math.max(most, ++open);
      if (open === 16) full.resolve();
      await full.promise;
      open--;
      return ["a", undefined, answer(400)(), redirect("/0")()][Number(request.url.split("/").at(-1)) % 4];
    },
  });
  const http = client();
  await Promise.allSettled(
    many(100, async (index) => await (await http.stream(`${server.url}/${index}`))?.body.cancel()),
  );
  assert.equal(most, 16);
  assert.equal(await http.text(`${server.url}/0`), "a");
});

Deno.test("requests past the rate wait", async () => {
  await using server = new Server({ "/*": "a" });
  const stop = new AbortController();
  const http = client({}, { signal: stop.signal });
  const [first, second, third] = many(
    3,
    (n) => http.text(`${server.url}/${n}`, { rate: { requests: 2, seconds: 600 } }),
  );
  await Promise.all([first, second]);
  await http.text(`${server.url}/unlimited`);
  stop.abort();
  await assert.rejects(third, { name: "AbortError" });
  assert.deepEqual(server.paths.sort(), ["/0", "/1", "/unlimited"]);
});

Deno.test("a reply past the limit is rejected, with or without a Content-Length", async () => {
  using _limit = lowered(LIMITS, "replyBytes", 1024 * 1024);
  const endless = () => new Response(new ReadableStream({ pull: (out) => out.enqueue(new Uint8Array(65536)) }));
  await using server = new Server({ "/endless": endless });
  await using oversized = rawServer(["HTTP/1.1 200 OK\r\ncontent-length: 9999999999\r\n\r\n"], "stall");
  await assert.rejects(client().request(`${server.url}/endless`), /over the limit of 1 MB/);
  await assert.rejects(client().request(oversized.url), /over the limit of 1 MB/);
});

Deno.test("a reply may take longer to begin than to go on, unless its origin has just timed out", async () => {
  using _idle = lowered(LIMITS, "httpIdleSeconds", 0.01);
  await using slow = new Server({ "/a": () => new Promise((resolve) => setTimeout(resolve, 100, answer(404)())) });
  assert.equal(await client().text(`${slow.url}/a`), undefined);
  assert.equal(slow.requests.length, 1);

  using _start = lowered(LIMITS, "httpStartSeconds", 0.05);
  await using silent = rawServer([""], "stall");
  await assert.rejects(client().text(silent.url), /sent nothing for 0\.01 s/);
});

Deno.test("a body comes in full chunks, however it was sent", async () => {
  const pieces = Array(100).fill(new Uint8Array(1000).fill(7));
  await using server = new Server({ "/a": () => new Response(ReadableStream.from(pieces)) });
  const chunks = await Array.fromAsync((await client().stream(`${server.url}/a`))!.body);
  assert.deepEqual(chunks, [new Uint8Array(65536).fill(7), new Uint8Array(100_000 - 65536).fill(7)]);
});
