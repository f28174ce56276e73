import assert from "node:assert/strict";
import { busyFailure, connectionFailure } from "../../../../core/io/http/failures.ts";
import { retryDelay } from "../../../../core/io/http/host_limiter.ts";
import { ReplyCache } from "../../../../core/io/http/http.ts";

const NOW = Date.UTC(2030, 0, 1);
const url = new URL("https://x.test/a");

for (
  const [status, headers, attempt, waited, delay] of [
    [503, {}, 1, 0, 200],
    [503, {}, 3, 600, 800],
    [503, {}, 4, 1400, undefined],
    [503, { "x-ratelimit-reset": "50" }, 1, 0, 200],
    [429, { "retry-after": "2" }, 1, 0, 2000],
    [429, { "retry-after": "soon" }, 1, 0, 200],
    [429, { "retry-after": new Date(NOW + 5000).toUTCString() }, 1, 0, 5000],
    [429, { "retry-after": "60" }, 2, 60_000, undefined],
    [429, { "x-ratelimit-reset": `${NOW / 1000 + 40}` }, 1, 0, 40_000],
    [403, { "x-ratelimit-reset": "7", "x-ratelimit-remaining": "0" }, 1, 0, 7000],
    [403, { "x-ratelimit-reset": "7", "x-ratelimit-remaining": "9" }, 1, 0, undefined],
  ] as const
) {
  Deno.test(`delay after attempt ${attempt}: ${status} ${JSON.stringify(headers)}`, () => {
    const failure = busyFailure(url, new Response(null, { status, headers }), NOW);
    assert.equal(failure && retryDelay(failure, attempt, waited), delay);
  });
}

for (
  const [text, kind] of [
    ["dns error: failed to lookup address information", "unreachable"],
    ["unsuccessful tunnel", "unreachable"],
    ["invalid peer certificate: UnknownIssuer", "untrusted"],
    ["connection closed before message completed", "dropped"],
  ]
) {
  Deno.test(`connection failure: ${text}`, () => {
    const cause = new Error(`error sending request for url (https://x.test/proxy-certificate): ${text}`);
    assert.equal(connectionFailure(url, new TypeError("fetch failed", { cause })).kind, kind);
  });
}

Deno.test("the least recently used replies are dropped", async () => {
  const cache = new ReplyCache(250_000);
  let asked = "";
  for (const key of "abacab") {
    await cache.get(key, () => {
      asked += key;
      return Promise.resolve({ url: key, status: 200, headers: new Headers(), bytes: new Uint8Array(100_000) });
    });
  }
  assert.equal(asked, "abcb");
});
