import assert from "node:assert/strict";
import { parseRepository, parseUserRepository } from "../../../../core/io/git_url/address.ts";
import fc from "fast-check";

for (
  const address of [
    "https://github.com/Acme/Lark",
    "  https://github.com/Acme/Lark.git\n",
    "http://www.GitHub.com/Acme/Lark/",
    "https://github.com:443//Acme/Lark.git/",
    "git+https://github.com/Acme/Lark.git#v1.0.0",
    "git+https://github.com/Acme/Lark.git@refs/tags/v1#egg=lark",
    "git+ssh://git@github.com/Acme/Lark.git",
    "git+ssh://git@github.com:Acme/Lark.git",
    "ssh://git@ssh.github.com:443/Acme/Lark.git",
    "git://github.com/Acme/Lark.git",
    "git@github.com:Acme/Lark.git",
    "git@github.com:/Acme/Lark",
    "git@github.com/Acme/Lark",
    "git+git@github.com:Acme/Lark.git",
    "github.com:Acme/Lark",
    "github.com/Acme/Lark",
    "www.github.com/Acme/Lark",
    "github:Acme/Lark#semver:^1",
    "Acme/Lark",
    "Acme/Lark#main",
    "scm:git:git@github.com:Acme/Lark.git",
    "scm:git:git://github.com/Acme/Lark.git/lark-core",
    "scm:git://github.com/Acme/Lark.git",
    "scm:git@github.com:Acme/Lark.git",
    "scm:git|https://github.com/Acme/Lark",
    "scm:https://github.com/Acme/Lark",
    "https://token@github.com/Acme/Lark",
    "https://user:p@ss@github.com/Acme/Lark",
    "https://github.com/Acme/Lark/issues",
    "https://github.com/Acme/Lark?tab=readme#usage",
    "https://github.com/Acme/Lark/tree/${project.scm.tag}",
    "https://github.com/Acme/Lark/blob/main/README.md",
    "https://github.com/Acme/Lark/compare/v1...v2",
    "https://codeload.github.com/Acme/Lark/tar.gz/0123abc",
    "https://api.github.com/repos/Acme/Lark",
  ]
) {
  Deno.test(`the same id: ${address.trim()}`, () =>
    assert.deepEqual(parseRepository(address), {
      id: "github.com/acme/lark",
      url: "https://github.com/Acme/Lark",
      owner: "Acme",
      name: "Lark",
    }));
}

for (
  const [address, id, url = `https://${id}`] of [
    ["gitlab:a/b/c", "gitlab.com/a/b/c"],
    ["git@gitlab.com:a/b/c.git", "gitlab.com/a/b/c"],
    ["https://gitlab.com/a/b/c/-/issues/4", "gitlab.com/a/b/c"],
    ["https://gitlab.com/a/b/issues", "gitlab.com/a/b"],
    ["https://gitlab.com/a/b/issues.git", "gitlab.com/a/b/issues"],
    ["bitbucket:a/b", "bitbucket.org/a/b"],
    ["https://me@bitbucket.org/a/b.git", "bitbucket.org/a/b"],
    ["ssh://git@codeberg.org/a/b.git", "codeberg.org/a/b"],
    ["git@git.sr.ht:~a/b", "git.sr.ht/~a/b"],
    ["https://sr.ht/~a/b/", "git.sr.ht/~a/b"],
    ["https://go.googlesource.com/text/+/refs/tags/v1", "go.googlesource.com/text"],
    ["https://gist.github.com/me/abc123", "gist.github.com/abc123"],
    ["https://github.com/a/.github", "github.com/a/.github"],
    ["https://github.com/a/a.github.io", "github.com/a/a.github.io"],
    ["https://git-wip-us.apache.org/repos/asf?p=b.git;a=summary", "gitbox.apache.org/repos/asf/b"],
    ["https://x.test/git/gitweb.cgi?a=tree&p=b.git", "x.test/git/b", "https://x.test/git/b.git"],
    ["https://x.test/pub/b.git/tree/lib", "x.test/pub/b", "https://x.test/pub/b.git"],
    ["https://u:secret@www.x.test:8443/A/b.git?token=secret", "x.test:8443/a/b", "https://www.x.test:8443/A/b.git"],
    ["git+ssh://me:secret@x.test:2222/a/b.git", "x.test/a/b", "ssh://me@x.test:2222/a/b.git"],
    ["me@x.test:a/b.git", "x.test/a/b", "me@x.test:a/b.git"],
    ["me@work:/srv/b", "work/srv/b", "me@work:/srv/b"],
    ["git://x.test:9418/b", "x.test/b", "git://x.test/b"],
    ["x.test:3000/b", "x.test:3000/b"],
    ["x.test:3000/a/b", "x.test:3000/a/b"],
    ["http://127.0.0.1:8080/a/b.git", "127.0.0.1:8080/a/b", "http://127.0.0.1:8080/a/b.git"],
    ["http://[::1]:8080/b/.git", "[::1]:8080/b", "http://[::1]:8080/b/.git"],
    ["https://x.test/o/My%20Team/_git/b/commits", "x.test/o/my team/_git/b", "https://x.test/o/My%20Team/_git/b"],
  ]
) {
  Deno.test(`other hosts: ${address}`, () => {
    const repository = parseRepository(address);
    assert.deepEqual([repository?.id, repository?.url], [id, url]);
  });
}

for (
  const [address, directory] of [
    ["https://github.com/a/b/tree/main/packages/@x/y/", "packages/@x/y"],
    ["https://github.com/a/b.git/tree/y@1.0.0/packages/y.js", "packages/y.js"],
    ["https://github.com/a/b/tree/@x/y@1.0.0/packages/y", "packages/y"],
    ["https://github.com/a/b/tree/release%2F1.x/packages/y", "packages/y"],
    ["https://github.com/a/b/blob/main/packages/y/README.md#top", "packages/y"],
    ["https://github.com/a/b/tree/main", undefined],
    ["https://github.com/a/b/tree/main/${artifactId}", undefined],
    ["https://gitlab.com/a/g/b/-/tree/main/y", "y"],
    ["https://bitbucket.org/a/b/src/main/y", "y"],
    ["https://codeberg.org/a/b/src/branch/main/y", "y"],
    ["https://git.sr.ht/~a/b/tree/main/item/y", "y"],
    ["https://x.googlesource.com/b/+/refs/heads/main/y", "y"],
    ["https://x.test/a/b/tree/main/y", "y"],
  ] as const
) {
  Deno.test(`directory: ${address}`, () => {
    const repository = parseRepository(address);
    assert.deepEqual([repository?.name, repository?.directory], ["b", directory]);
  });
}

for (
  const address of [
    ...[
      "",
      "lark",
      "UNKNOWN",
      "https://x.test",
      "https://github.com/a",
      "https://github.com/a/.git.git",
      "https://github.com/sponsors/a",
    ],
    ...["--upload-pack=x", "-a/b", "ssh://-oX=y/a/b", "ssh://-u@x.test/a", "git@x.test:-a/b", "git@-x.test:a/b"],
    ...["file:///srv/a", "git+file:///srv/a", "file:a/b", "scm:git:file:///a", "ext::sh -c x", "ext::x", "a.b::x"],
    ...[
      "ftp://x.test/a",
      "npm:a/b",
      "link:../a",
      "mailto:me@x.test",
      "/srv/a",
      "./a/b",
      "../a",
      "~/a",
      "C:\\a",
      "C:/a",
    ],
    ...["https://x.test/a/../b", "https://x.test/a/%2e%2e/b", "https://x.test/a%2f..%2fb", "https://x.test/a/...git"],
    ...[
      "https://github.com/a/b/tree/main/../../c",
      "https://x.test/?p=../b.git",
      "https://x.test:99999/a",
      "https://x..test/a",
    ],
    ...["https://x.test/a\nb", "https://x.test/a%0ab", "https://x.test/\x1b[2J", "https://x.test/a\u202eb"],
    ...["scm:svn:https://x.test/a", "svn+ssh://x.test/a", "hg+https://x.test/a", "https://svn.x.test/repos/a"],
    ...["https://github.com/a/${name}", "https://a.github.io/b", "https://x.test/%zz", "https://x.test\\@y.test/a"],
    ...["https://me:pass/word@x.test/a/b", "https://me:12/34@x.test/a/b", "https://me:pass#word@x.test/a/b"],
  ]
) {
  Deno.test(`rejected: ${JSON.stringify(address)}`, () => assert.equal(parseRepository(address), undefined));
}

for (
  const [address, url] of [
    ["/srv/My Repo#1.git", "file:///srv/My%20Repo%231.git"],
    ["../lark/", "file:///home/lark"],
    [".", "file:///home/me"],
    ["lark.git", "file:///home/me/lark.git"],
    ["a/b/c", "file:///home/me/a/b/c"],
    ["file:///srv/a%20b", "file:///srv/a%20b"],
    ["C:\\code\\lark", "file:///C:/code/lark"],
    ["acme/lark", "https://github.com/acme/lark"],
    ["github.com/acme", undefined],
    ["--upload-pack=x", undefined],
    ["ext::x", undefined],
    ["/a\nb", undefined],
    ["", undefined],
  ] as const
) {
  Deno.test(`from the user: ${JSON.stringify(address)}`, () =>
    assert.equal(parseUserRepository(address, "/home/me")?.url, url));
}

Deno.test("a local repository has the same id", () => {
  const ids = ["/srv/a", "/srv/a/.git", "/srv/a.git/", "file:///srv/a", "../a"].map((path) =>
    parseUserRepository(path, "/srv/b")?.id
  );
  assert.deepEqual([...new Set(ids)], ["file/srv/a"]);
});

Deno.test("whatever is accepted is safe for git, and its URL has the same id", () => {
  const start = fc.constantFrom("", "https://", "ssh://me@", "git@", "scm:git:", "git+https://u:p@", "github:");
  const host = fc.constantFrom("github.com/", "gitlab.com/", "x.test/", "x.test:", "x.test:81/", "");
  const piece = fc.constantFrom(..."a a/ b/ B / . .. .git - @ : # ? p= %2f %2e %20 ~ tree issues é \0".split(" "));
  let accepted = 0;
  fc.assert(
    fc.property(start, host, fc.array(piece, { maxLength: 7 }), (start, host, pieces) => {
      const repository = parseRepository(start + host + pieces.join(""));
      if (!repository) return;
      accepted++;
      assert.match(repository.url, /^(?:(?:https?|ssh|git):\/\/)?\w[^\0\s]*$/);
      assert.doesNotMatch(repository.url, /[/:]\.\.(?:\/|$)|u:p/);
      assert.equal(parseRepository(repository.url)?.id, repository.id);
    }),
    { seed: 1, numRuns: 5000 },
  );
  assert.ok(accepted > 500, `only ${accepted} addresses were accepted`);
});
