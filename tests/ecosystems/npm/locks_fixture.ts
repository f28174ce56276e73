import { INTEGRITY } from "./support.ts";

/** One project in every format: two versions of `moss`, the older behind `@acme/fern` and the alias `old`. */
export const MANIFEST = {
  name: "app",
  dependencies: { "@acme/fern": "^1.0.0", old: "npm:moss@^1.0.0" },
  devDependencies: { moss: "^2.0.0" },
};

const json = (value) => JSON.stringify(value, null, 2);
const denoWorkspace = { packageJson: { dependencies: ["npm:@acme/fern@1", "npm:moss@1", "npm:moss@2"] } };
const denoPackages = (dependencies) => ({
  "@acme/fern@1.2.0_peer@1.0.0": { integrity: INTEGRITY, dependencies },
  "moss@1.1.0": {},
  "moss@2.1.0": {},
});
const denoSpecifiers = (key, value) => ({
  [key("@acme/fern@^1.0.0")]: value("@acme/fern", "1.2.0_peer@1.0.0"),
  [key("moss@^1.0.0")]: value("moss", "1.1.0"),
  [key("moss@2")]: value("moss", "2.1.0"),
});

export const LOCKS = {
  "npm 1": [
    "package-lock.json",
    json({
      lockfileVersion: 1,
      dependencies: {
        "@acme/fern": {
          version: "1.2.0",
          integrity: INTEGRITY,
          requires: { moss: "^1.0.0" },
          dependencies: { moss: { version: "1.1.0" } },
        },
        moss: { version: "2.1.0", dev: true },
        old: { version: "npm:moss@1.1.0" },
      },
    }),
  ],
  "npm 3": [
    "npm-shrinkwrap.json",
    json({
      lockfileVersion: 3,
      packages: {
        "": MANIFEST,
        "node_modules/@acme/fern": { version: "1.2.0", integrity: INTEGRITY, dependencies: { moss: "^1.0.0" } },
        "node_modules/@acme/fern/node_modules/moss": { version: "1.1.0" },
        "node_modules/moss": { version: "2.1.0" },
        "node_modules/old": { name: "moss", version: "1.1.0" },
      },
    }),
  ],
  "pnpm 5": [
    "pnpm-lock.yaml",
    `lockfileVersion: 5.4
specifiers: {'@acme/fern': ^1.0.0, moss: ^2.0.0, old: 'npm:moss@^1.0.0'}
dependencies: {'@acme/fern': 1.2.0_peer@1.0.0, old: /moss/1.1.0}
devDependencies: {moss: 2.1.0}
packages:
  /@acme/fern/1.2.0_peer@1.0.0:
    resolution: {integrity: ${INTEGRITY}}
    dependencies: {moss: 1.1.0}
  /moss/1.1.0: {dev: false}
  /moss/2.1.0: {dev: true}
`,
  ],
  "pnpm 6": [
    "pnpm-lock.yaml",
    `lockfileVersion: '6.0'
dependencies:
  '@acme/fern': {specifier: ^1.0.0, version: 1.2.0(peer@1.0.0)}
  old: {specifier: 'npm:moss@^1.0.0', version: /moss@1.1.0}
devDependencies:
  moss: {specifier: ^2.0.0, version: 2.1.0}
packages:
  /@acme/fern@1.2.0(peer@1.0.0):
    resolution: {integrity: ${INTEGRITY}}
    dependencies: {moss: 1.1.0}
  /moss@1.1.0: {dev: false}
  /moss@2.1.0: {dev: true}
`,
  ],
  "pnpm 9": [
    "pnpm-lock.yaml",
    `---
lockfileVersion: '9.0'
importers: {.: {packageManagerDependencies: {pnpm: {specifier: 11.0.0, version: 11.0.0}}}}
---
lockfileVersion: '9.0'
importers:
  .:
    dependencies:
      '@acme/fern': {specifier: ^1.0.0, version: 1.2.0(peer@1.0.0)}
      old: {specifier: 'npm:moss@^1.0.0', version: moss@1.1.0}
    devDependencies:
      moss: {specifier: ^2.0.0, version: 2.1.0}
packages:
  '@acme/fern@1.2.0': {resolution: {integrity: ${INTEGRITY}}}
  moss@1.1.0: {}
  moss@2.1.0: {}
snapshots:
  '@acme/fern@1.2.0(peer@1.0.0)': {dependencies: {moss: 1.1.0}}
  moss@1.1.0: {}
  moss@2.1.0: {}
`,
  ],
  "Yarn 1": [
    "yarn.lock",
    `# yarn lockfile v1

"@acme/fern@^1.0.0":
  version "1.2.0"
  resolved "https://registry.yarnpkg.com/@acme/fern/-/fern-1.2.0.tgz#${"c".repeat(40)}"
  integrity ${INTEGRITY}
  dependencies:
    moss "^1.0.0"

"old@npm:moss@^1.0.0", moss@^1.0.0:
  version "1.1.0"

moss@^2.0.0:
  version "2.1.0"
`,
  ],
  "Yarn 4": [
    "yarn.lock",
    `__metadata:
  version: 8
"@acme/fern@patch:@acme/fern@npm%3A^1.0.0#optional!builtin<compat/fern>":
  version: 1.2.0
  resolution: "@acme/fern@patch:@acme/fern@npm%3A1.2.0#optional!builtin<compat/fern>::version=1.2.0&hash=abc"
"@acme/fern@npm:^1.0.0":
  version: 1.2.0
  resolution: "@acme/fern@npm:1.2.0"
  dependencies: {moss: "npm:^1.0.0"}
"app@workspace:.":
  resolution: "app@workspace:."
  dependencies: {"@acme/fern": "npm:^1.0.0", moss: "npm:^2.0.0", old: "npm:moss@^1.0.0"}
"moss@npm:^1.0.0, old@npm:moss@^1.0.0": {version: 1.1.0, resolution: "moss@npm:1.1.0"}
"moss@npm:^2.0.0": {version: 2.1.0, resolution: "moss@npm:2.1.0"}
`,
  ],
  "Bun": [
    "bun.lock",
    json({
      lockfileVersion: 1,
      workspaces: { "": MANIFEST },
      packages: {
        "@acme/fern": ["@acme/fern@1.2.0", "", { dependencies: { moss: "^1.0.0" } }, INTEGRITY],
        "@acme/fern/moss": ["moss@1.1.0", "", {}, ""],
        moss: ["moss@2.1.0", "", {}, ""],
        old: ["moss@1.1.0", "", {}, ""],
      },
    }),
  ],
  "Deno 2": [
    "deno.lock",
    json({
      version: "2",
      npm: {
        specifiers: denoSpecifiers((key) => key, (name, version) => `${name}@${version}`),
        packages: denoPackages({ moss: "moss@1.1.0" }),
      },
    }),
  ],
  "Deno 3": [
    "deno.lock",
    json({
      version: "3",
      packages: {
        specifiers: denoSpecifiers((key) => `npm:${key}`, (name, version) => `npm:${name}@${version}`),
        npm: denoPackages({ moss: "moss@1.1.0" }),
      },
      workspace: denoWorkspace,
    }),
  ],
  "Deno 5": [
    "deno.lock",
    json({
      version: "5",
      specifiers: denoSpecifiers((key) => `npm:${key}`, (_, version) => version),
      npm: denoPackages(["moss@1.1.0"]),
      workspace: denoWorkspace,
    }),
  ],
};
