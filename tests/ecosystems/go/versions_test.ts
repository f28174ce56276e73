import assert from "node:assert/strict";
import { nameProblem, normalizeVersion, tagNames } from "../../../ecosystems/go/names.ts";
import { locationByPath } from "../../../ecosystems/go/repository.ts";
import { pseudoCommit, versionScheme } from "../../../ecosystems/go/versions.ts";
import { host } from "../../support/plugin.ts";

const scheme = versionScheme(await host.semver());

for (
  const [work, cases] of [
    [pseudoCommit, [
      ["v0.0.0-20240102030405-0123456789ab", "0123456789ab"],
      ["v1.2.0-rc.1.0.20240102030405-0123456789ab", "0123456789ab"],
      ["v2.1.1-0.20240102030405-0123456789ab+incompatible", "0123456789ab"],
      ["v0.0.0-00010101000000-000000000000", undefined],
      ["v1.2.3-20240102030405-0123456789ab", undefined],
    ]],
    [normalizeVersion, [["1.2.3", "v1.2.3"], ["v1.2.3", "v1.2.3"], ["1234567", "1234567"], ["latest", "latest"]]],
    [tagNames, [
      ["github.com/acme/kit/conf", ["github.com/acme/kit/conf", "kit/conf", "conf"]],
      ["github.com/go-chi/chi/v5", ["github.com/go-chi/chi/v5", "chi"]],
      ["gopkg.in/yaml.v3", ["gopkg.in/yaml.v3", "yaml"]],
    ]],
    [scheme.lowest, [[">=v1.2.3", "v1.2.3"], ["v1.2", "v1.2.0"], ["<v2", undefined], ["main", undefined]]],
  ]
) {
  for (const [input, expected] of cases) {
    Deno.test(`go ${work.name}: ${input}`, () => assert.deepEqual(work(input), expected));
  }
}

Deno.test("go nameProblem: only paths that start with a host", () => {
  const names = [
    "git.sr.ht/~a/B_c",
    "chi",
    "a.test/../x",
    "a.test//x",
    "a.test:1/x",
    "u@a.test/x",
    "a.test/x?y",
    "-a.test",
  ];
  assert.deepEqual(names.filter((name) => !nameProblem(name)), ["git.sr.ht/~a/B_c"]);
});

Deno.test("go versions: a pseudo-version sorts between its neighbours", () => {
  const sorted = ["v1.2.0-rc.1", "v1.2.0", "v1.2.1-0.20240102030405-0123456789ab", "v1.10.0", "v2.0.0+incompatible"];
  assert.deepEqual(sorted.toReversed().sort(scheme.compare), sorted);
  assert.deepEqual(sorted.map(scheme.isPrerelease), [true, false, true, false, false]);
});

for (
  const [version, range, expected] of [
    ["v1.2.3", ">=v1.2.3", true],
    ["v1.2.3", ">v1.2.3", false],
    ["v1.2.3", "<v2", true],
    ["v1.2.3", "v1.2", true],
    ["v1.20.3", "v1.2", false],
    ["v1.2.3", "main", undefined],
  ]
) {
  Deno.test(`go satisfies: ${version} ${range}`, () => assert.equal(scheme.satisfies(version, range), expected));
}

for (
  const [name, repository, directory] of [
    ["github.com/acme/kit/conf/v2", "github.com/acme/kit", "conf"],
    ["github.com/acme/v2", "github.com/acme/v2", ""],
    ["gopkg.in/twig.v3", "github.com/go-twig/twig", ""],
    ["gopkg.in/acme/twig.js.v1-unstable", "github.com/acme/twig.js", ""],
    ["golang.org/x/tools/gopls", "github.com/golang/tools", "gopls"],
    ["git.corp.test/group/sub/kit.git/conf", "git.corp.test/group/sub/kit.git", "conf"],
    ["gitlab.com/acme/kit/v3", "gitlab.com/acme/kit", ""],
    ["gitlab.com/acme/group/kit"],
    ["github.com/acme"],
    ["go.acme.test/kit"],
  ]
) {
  Deno.test(`locationByPath: ${name}`, () => {
    assert.deepEqual(locationByPath(name), repository && { repository: `https://${repository}`, directory });
  });
}
