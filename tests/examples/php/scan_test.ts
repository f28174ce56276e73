import assert from "node:assert/strict";
import { scanFiles } from "../../support/plugin.ts";
import { locked, project } from "./support.ts";
import composer from "../../../examples/php/mod.ts";

const rows = ({ dependencies }) => dependencies.map((d) => `${d.name} ${d.version} ${d.category} ${d.manifest}`);
const codes = ({ findings }) => findings.map(({ code, file, line }) => `${code} ${file}${line ? `:${line}` : ""}`);

Deno.test("composer reads the lock's versions and graph, through replacing packages, and leaves the platform out", async () => {
  const manifest = {
    require: { "php": "^8", "ext-json": "*", "Acme/Lark": "^1.0", "php-http/client-implementation": "^1" },
    "require-dev": { "acme/owl": "^3" },
  };
  const lark = locked("acme/lark", "v1.2.0", { require: { php: "^8", "acme/egg": "^2", "acme/wren": "self.version" } });
  const nest = locked("acme/nest", "2.0.0", {
    replace: { "acme/egg": "self.version" },
    provide: { "php-http/client-implementation": "1.0" },
  });
  const files = project(manifest, [lark, nest, locked("acme/wren", "1.2.0")], [locked("acme/owl", "3.0.0")]);
  const scan = await scanFiles(composer, files, { graph: true });
  assert.deepEqual(rows(scan), [
    "acme/lark 1.2.0 runtime composer.json",
    "acme/nest 2.0.0 runtime composer.json",
    "acme/owl 3.0.0 dev composer.json",
  ]);
  assert.equal(scan.dependencies[1].alias, "php-http/client-implementation");
  assert.deepEqual(scan.graph.packages[0].dependencies, [
    { node: "acme/nest", constraint: undefined },
    { node: "acme/wren", constraint: "1.2.0" },
  ]);
  assert.deepEqual(scan.findings, []);
});

Deno.test("composer keeps branches, forks and other registries apart from Packagist's releases", async () => {
  const manifest = {
    require: { "acme/lark": "dev-fix/one", "acme/fork": "^1", "corp/secret": "^1", "acme/wren": "^1" },
    repositories: [{ type: "vcs", url: "git@github.com:acme/fork" }],
  };
  const scan = await scanFiles(
    composer,
    project(manifest, [
      locked("acme/lark", "dev-fix/one"),
      locked("acme/fork", "1.0.0", { "notification-url": undefined }),
      locked("corp/secret", "1.0.0", { "notification-url": "https://registry.example.test/downloads" }),
      locked("acme/wren", "1.0.0"),
    ]),
  );
  assert.deepEqual(scan.dependencies.map(({ version, source }) => [version, source?.kind, source?.ref]), [
    [null, "git", "fix/one"],
    ["1.0.0", "git", undefined],
    ["1.0.0", "registry", undefined],
    ["1.0.0", undefined, undefined],
  ]);
  assert.deepEqual(codes(scan), ["moving-branch composer.json:3"]);
});

Deno.test("composer takes a path repository's packages as local", async () => {
  const require = { "acme/lark": "^1", "app/core": "*" };
  const core = { name: "app/core", version: "dev-main", dist: { type: "path", url: "./libs/core" }, require };
  const scan = await scanFiles(
    composer,
    project({ require: { "app/core": "^1" } }, [core, locked("acme/lark", "1.0.0")]),
  );
  assert.deepEqual(rows(scan), ["acme/lark 1.0.0 runtime libs/core/composer.json"]);
});

Deno.test("without a lock, composer takes pins and notes the installed copies", async () => {
  const scan = await scanFiles(composer, {
    ...project({ require: { "acme/lark": "*", "acme/wren": "v2.0.1" }, config: { "vendor-dir": "lib" } }),
    "lib/composer/installed.json": { packages: [locked("acme/lark", "v1.4.0")] },
  }, { graph: true });
  assert.deepEqual(scan.dependencies.map((d) => [d.version, d.installed]), [[null, "1.4.0"], ["2.0.1", undefined]]);
  assert.deepEqual(codes(scan), ["unpinned composer.json:3", "no-lock composer.json"]);
  assert.match(scan.graph.incomplete, /composer update/);
});

for (
  const [name, files, expected] of [
    [
      "a version out of range",
      project({ require: { "a/b": "^2" } }, [locked("a/b", "1.0.0")]),
      "out-of-step composer.lock",
    ],
    ["a package that the lock lacks", project({ require: { "a/b": "^2" } }, []), "out-of-step composer.lock"],
    ["a lock without versions", project({}, [{ name: "a/b" }]), "unreadable composer.lock"],
    ["a manifest that is a list", project([]), "unreadable composer.json"],
    ["an impossible name", project({ require: { "../b": "^2" } }, []), "unresolved composer.json"],
    ["a replaced package", project({ replace: { "a/b": "*" } }, []), "override composer.json:3"],
  ]
) {
  Deno.test(`composer reports ${name}`, async () =>
    assert.deepEqual(codes(await scanFiles(composer, files)), [expected]));
}
