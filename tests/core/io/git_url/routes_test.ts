import assert from "node:assert/strict";
import { parseGitRemote, parseRepository } from "../../../../core/io/git_url/address.ts";
import { findAddressesWithLogin, listRoutes } from "../../../../core/io/git_url/routes.ts";

const HTTPS = "https://github.com/acme/fern";
const PRIVATE = "https://git.example.test/acme/fern.git";

for (
  const [written, expected] of [
    ["acme/fern", [HTTPS]],
    ["github:acme/fern", [HTTPS]],
    ["git://github.com/acme/fern.git", [HTTPS]],
    ["git@github.com:acme/fern.git", ["git@github.com:acme/fern.git", HTTPS]],
    ["git+ssh://git@github.com:acme/fern#v1", ["git@github.com:acme/fern", HTTPS]],
    ["ssh://git@ssh.github.com:443/acme/fern.git", ["ssh://git@ssh.github.com:443/acme/fern.git", HTTPS]],
    ["ssh://git:secret@git.example.test:2222/fern.git", ["ssh://git@git.example.test:2222/fern.git"]],
    // As npm gives them to git: the path starts from the user's home.
    ["git+ssh://git@git.example.test:acme/fern.git", ["git@git.example.test:acme/fern.git"]],
    ["git+ssh://work:acme/fern.git", ["work:acme/fern.git"]],
    ["ssh://work:2222/acme/fern.git", ["ssh://work:2222/acme/fern.git"]],
    ["Work_1:/srv/fern.git", ["Work_1:/srv/fern.git"]],
    ["https://ann:p%40ss@git.example.test/acme/fern.git", [`${PRIVATE} ann p@ss`, PRIVATE]],
    ["git+https://token@github.com/acme/fern.git", [`${HTTPS} token `, `${HTTPS} token undefined`, HTTPS]],
    ["https://${TOKEN}@git.example.test/acme/fern.git", [PRIVATE]],
    ["https://ann:x%0Ahost=other@git.example.test/acme/fern.git", [PRIVATE]],
  ]
) {
  Deno.test(`the routes to ${written}`, () => {
    const routes = listRoutes(parseGitRemote(written), [written]);
    assert.deepEqual(routes.map(({ url, login }) => login ? `${url} ${login.user} ${login.password}` : url), expected);
  });
}

Deno.test("a clone's own address goes first, and gets no login that is for another host", () => {
  const written = "https://ann:pw@git.example.test/acme/fern.git";
  const routes = listRoutes(parseGitRemote(written), [written], "http://git.example.test/acme/fern.git");
  assert.deepEqual(routes.map(({ url, login }) => [url, login?.user]), [
    ["http://git.example.test/acme/fern.git", undefined],
    [PRIVATE, "ann"],
    [PRIVATE, undefined],
  ]);
});

Deno.test("only an address that was written for git may have an alias, and never another transport", () => {
  assert.equal(parseRepository("work:acme/fern.git"), undefined);
  for (const address of ["ext::sh", "file:../fern", "C:fern", "-oProxyCommand:fern", "work:-u/fern", "svn:acme/fern"]) {
    assert.equal(parseGitRemote(address), undefined, address);
  }
});

Deno.test("addresses with a login are found in any kind of file", () => {
  const text = `fern @ git+https://a:1@h.test/fern.git@feature/x#egg=fern\r
    {"resolved": "git+https://b:2@h.test/moss.git#abc"} source = 'git+https://c@h.test/ivy?rev=1' https://h.test/@scope/x`;
  assert.deepEqual(findAddressesWithLogin(text), [
    "https://a:1@h.test/fern.git",
    "https://b:2@h.test/moss.git",
    "https://c@h.test/ivy",
  ]);
});
