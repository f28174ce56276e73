import assert from "node:assert/strict";
import { netrcLogin, redirected } from "../../../../core/io/http/outgoing.ts";
import { tempFolder } from "../../../support/folder.ts";
import { Server } from "../../../support/server.ts";
import { answer, client, redirect } from "./support.ts";
import fc from "fast-check";

const whoAmI = (request) => request.headers.get("authorization") ?? "nobody";

Deno.test("a URL's login becomes a header, and stays out of the reply's address", async () => {
  await using server = new Server({ "/me": whoAmI });
  const reply = await client().request(`${server.url.replace("//", "//me:p%40ss@")}/me`);
  assert.equal(new TextDecoder().decode(reply?.bytes), `Basic ${btoa("me:p@ss")}`);
  assert.equal(reply?.url, `${server.url}/me`);
});

Deno.test("credentials follow a redirect within the origin only", async () => {
  using home = tempFolder();
  Deno.writeTextFileSync(`${home.path}/.netrc`, "machine 127.0.0.1 login me password secret");
  await using other = new Server({ "/me": whoAmI });
  await using server = new Server({ "/me": whoAmI, "/near": redirect("/me"), "/far": redirect(`${other.url}/me`) });
  const http = client({}, { home: home.path });
  assert.equal(await http.text(`${server.url}/near`, { authorization: "Bearer a", netrc: true }), "Bearer a");
  assert.equal(await http.text(`${server.url}/near`, { netrc: true }), `Basic ${btoa("me:secret")}`);
  assert.equal(await http.text(`${server.url}/near`), "nobody");
  assert.equal(await http.text(`${server.url}/far`, { authorization: "Bearer a" }), "nobody");
  assert.equal(await http.text(`${server.url}/far`, { netrc: true }), "nobody");
});

Deno.test("a request with credentials is not redirected from https to http", () => {
  const from = (headers) => ({ url: new URL("https://x.test/a"), headers: new Headers(headers) });
  assert.throws(() => redirected(from({ authorization: "a" }), 302, "http://x.test/b"), /from https to http/);
  assert.equal(redirected(from({}), 302, "http://x.test/b").url.href, "http://x.test/b");
});

Deno.test("errors contain no credentials", async () => {
  await using server = new Server({ "/*": answer(403) });
  for (
    const [url, options] of [
      [`${server.url.replace("//", "//me:secret@")}/secret/a/b?sig=secret`],
      [server.url, { authorization: "Bearer secret\nmore" }],
      [server.url.replace("//", "//me:secret/secret@")],
    ] as const
  ) {
    await assert.rejects(client().text(url, options), (error) => {
      assert.doesNotMatch(Deno.inspect(error), /secret/);
      return true;
    });
  }
});

for (
  const [text, user, password] of [
    ["machine y.test login a password b\r\nmachine X.test\r\n\tlogin c\r\n\tpassword d\r\n", "c", "d"],
    ['# machine x.test login no\nmachine x.test login a password "b \\"c"', "a", 'b "c'],
    ["machine x.test password #b login machine", "machine", "#b"],
    ["macdef init\nmachine x.test login no\n\nmachine x.test login a password b default login c", "a", "b"],
    ["default login a password b"],
    ["machine"],
  ]
) {
  Deno.test(`netrc: ${JSON.stringify(text)}`, () =>
    assert.deepEqual(netrcLogin(text, "x.test"), user && { user, password }));
}

Deno.test("netrc: no text gives a login for a host that it does not name", () => {
  const word = fc.constantFrom(...'machine login password default macdef y.test # " \\ \n \n\n'.split(" "));
  fc.assert(fc.property(fc.array(word), (words) => netrcLogin(words.join(" "), "x.test") === undefined), { seed: 1 });
});
