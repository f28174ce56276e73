import { keyed, lines, section } from "../packages.ts";

const ranges = (packages) => keyed(packages, ({ name, version }) => [name, `^${version}`]);
const manifest = (direct) => ({ name: "app", version: "1.0.0", dependencies: ranges(direct) });
const tarball = ({ name, version }) => `https://registry.example.test/${name}/-/${name}-${version}.tgz`;
const integrity = ({ sha512 }) => `sha512-${sha512}`;
const download = (each) => ({ version: each.version, resolved: tarball(each), integrity: integrity(each) });
const pnpmNeeds = ({ needs }) => section("    dependencies:", needs, (need) => `      ${need.name}: ${need.version}`);
const pnpmResolution = (each) => `    resolution: {integrity: ${integrity(each)}}\n    engines: {node: '>=18'}\n`;

/** A format's files: the lockfile, and the package.json that it was made from. */
const beside = (file, write) => (graph) => ({ "package.json": manifest(graph.direct), [file]: write(graph) });

function npm3({ all, direct }) {
  const entry = (each) => [`node_modules/${each.name}`, { ...download(each), dependencies: ranges(each.needs) }];
  return { name: "app", lockfileVersion: 3, packages: { "": manifest(direct), ...keyed(all, entry) } };
}

function npm1({ all }) {
  const entry = (each) => [each.name, { ...download(each), requires: ranges(each.needs) }];
  return { name: "app", lockfileVersion: 1, requires: true, dependencies: keyed(all, entry) };
}

function pnpm9({ all, direct }) {
  const asked = ({ name, version }) => `      ${name}:\n        specifier: ^${version}\n        version: ${version}`;
  const key = ({ name, version }) => `  ${name}@${version}:`;
  return `lockfileVersion: '9.0'\n\nimporters:\n\n  .:\n    dependencies:\n${lines(direct, asked)}\n` +
    `packages:\n\n${lines(all, (each) => `${key(each)}\n${pnpmResolution(each)}`)}` +
    `snapshots:\n\n${lines(all, (each) => `${key(each)}${each.needs.length ? "" : " {}"}\n${pnpmNeeds(each)}`)}`;
}

function pnpm6({ all, direct }) {
  const asked = ({ name, version }) => `  ${name}:\n    specifier: ^${version}\n    version: ${version}`;
  const entry = (each) => `  /${each.name}@${each.version}:\n${pnpmResolution(each)}${pnpmNeeds(each)}    dev: false\n`;
  return `lockfileVersion: '6.0'\n\ndependencies:\n${lines(direct, asked)}\npackages:\n\n${lines(all, entry)}`;
}

function yarnClassic({ all }) {
  const entry = (each) =>
    `${each.name}@^${each.version}:\n  version "${each.version}"\n  resolved "${tarball(each)}"\n` +
    `  integrity ${integrity(each)}\n` +
    section("  dependencies:", each.needs, (need) => `    ${need.name} "^${need.version}"`);
  return `# yarn lockfile v1\n\n\n${lines(all, entry)}`;
}

function yarnBerry({ all, direct }) {
  const needs = (packages) =>
    section("  dependencies:", packages, (need) => `    ${need.name}: "npm:^${need.version}"`);
  const entry = ({ name, version, sha256, needs: needed }) =>
    `"${name}@npm:^${version}":\n  version: ${version}\n  resolution: "${name}@npm:${version}"\n${needs(needed)}` +
    `  checksum: 10c0/${sha256}${sha256}\n  languageName: node\n  linkType: hard\n`;
  return `__metadata:\n  version: 8\n  cacheKey: 10c0\n\n"app@workspace:.":\n  version: 0.0.0-use.local\n` +
    `  resolution: "app@workspace:."\n${needs(direct)}  languageName: unknown\n  linkType: soft\n\n${
      lines(all, entry)
    }`;
}

function bun({ all, direct }) {
  const record = (each) => [`${each.name}@${each.version}`, "", { dependencies: ranges(each.needs) }, integrity(each)];
  return `{\n  "lockfileVersion": 1,\n  "workspaces": { "": ${
    JSON.stringify(manifest(direct))
  }, },\n  "packages": {\n` +
    `${lines(all, (each) => `    "${each.name}": ${JSON.stringify(record(each))},\n`)}  }\n}\n`;
}

function deno({ all, direct }) {
  const specifier = ({ name, version }) => `npm:${name}@^${version}`;
  const record = (each) => ({ integrity: integrity(each), dependencies: each.needs.map(({ name }) => name) });
  return {
    "deno.json": { imports: keyed(direct, (each) => [each.name, specifier(each)]) },
    "deno.lock": {
      version: "5",
      specifiers: keyed(direct, (each) => [specifier(each), each.version]),
      npm: keyed(all, (each) => [`${each.name}@${each.version}`, record(each)]),
      workspace: { dependencies: direct.map(specifier) },
    },
  };
}

export const JAVASCRIPT = [
  { title: "npm 3", files: beside("package-lock.json", npm3) },
  { title: "npm 1", files: beside("package-lock.json", npm1) },
  { title: "pnpm 9", files: beside("pnpm-lock.yaml", pnpm9) },
  { title: "pnpm 6", files: beside("pnpm-lock.yaml", pnpm6) },
  { title: "Yarn classic", files: beside("yarn.lock", yarnClassic) },
  { title: "Yarn Berry", files: beside("yarn.lock", yarnBerry) },
  { title: "Bun", files: beside("bun.lock", bun) },
  { title: "Deno", files: deno },
];
