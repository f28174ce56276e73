import { createHash } from "node:crypto";
import { join } from "node:path";
import { git } from "../../tests/support/git.ts";
import { blob, commit, importRepository, packAsHost, tag } from "./fast_import.ts";
import { Random } from "./random.ts";

/** Name, ecosystem, tag prefix, commits and source files: the range of well-known libraries. */
const LIBRARIES = [
  ["alder", "npm", "v", 4000, 220],
  ["birch", "npm", "v", 3000, 300],
  ["cedar", "npm", "v", 5000, 500],
  ["elm", "npm", "v", 1500, 150],
  ["fir", "pypi", "", 4000, 200],
  ["hazel", "pypi", "v", 3000, 120],
  ["larch", "pypi", "", 1500, 100],
  ["maple", "cargo", "v", 3000, 250],
  ["oak", "cargo", "oak-", 4000, 550],
  ["pine", "cargo", "v", 2000, 130],
];
const COMMITS_PER_RELEASE = 30;
/** Set so that old file contents are two thirds of a pack, as in real libraries. The ratios of bytes follow from it. */
const REWRITE_ONE_IN = 12;

const MANIFESTS = {
  npm: (name, version) => ["package.json", JSON.stringify({ name, version }, null, 2)],
  pypi: (name, version) => ["pyproject.toml", `[project]\nname = "${name}"\nversion = "${version}"\n`],
  cargo: (name, version) => ["Cargo.toml", `[package]\nname = "${name}"\nversion = "${version}"\n`],
};
const EXTENSIONS = { npm: "js", pypi: "py", cargo: "rs" };

/** Seeded repositories in `folder`, each with its two newest releases. */
export async function generateRepositories(folder) {
  return await Promise.all(LIBRARIES.map(async ([name, ecosystem, prefix, commits, files], seed) => {
    const gitDir = join(folder, `${name}.git`);
    await importRepository(gitDir, history(new Random(seed), { name, ecosystem, prefix, commits, files }));
    packAsHost(gitDir);
    const newest = Math.floor((commits - 1) / COMMITS_PER_RELEASE);
    const releases = [newest, newest - 1].map(versionOf).map((version) => (
      { version, tag: prefix + version, commit: git(gitDir, "rev-parse", `${prefix}${version}^{commit}`) }
    ));
    return { slug: `acme/${name}`, gitDir, ecosystem, name, releases };
  }));
}

function versionOf(release) {
  return `${1 + Math.floor(release / 50)}.${Math.floor(release / 5) % 10}.${release % 5}`;
}

/** Files appear over time; a commit edits a few, and now and then rewrites one or updates the lockfile. */
function* history(random, { name, ecosystem, prefix, commits, files }) {
  const line = lineWriter(random);
  const changes = Array.from({ length: commits + 1 }, () => []);
  const sources = Array.from({ length: files }, (_, index) => ({
    path: `${["src", "tests", "docs"][index % 3]}/part${index % 7}/file${index}.${EXTENSIONS[ecosystem]}`,
    steps: [1 + Math.floor(commits * 0.8 * (index / files) ** 2)],
    length: 30 + random.skewed(700),
    line,
  }));
  const pin = () => `${line().trim()} ${createHash("sha256").update(`${random.fraction()}`).digest("base64")}\n`;
  const lock = { path: "tools.lock", steps: [1], length: 600, line: pin };
  for (let step = 2; step <= commits; step++) {
    const present = sources.filter(({ steps }) => steps[0] < step);
    const edited = Array.from({ length: 1 + random.skewed(8) }, () => present[random.skewed(present.length)]);
    for (const file of new Set(random.below(12) ? edited : [lock])) file.steps.push(step);
  }

  // Git deltas a blob against the one before it in the stream, so each file's versions go together, newest first.
  let mark = commits;
  for (const file of [...sources, lock]) {
    let lines = Array.from({ length: file.length }, file.line);
    for (const step of file.steps.toReversed()) {
      yield blob(++mark, lines.join(""));
      changes[step].push([file.path, mark]);
      lines = edit(random, lines, file.line);
    }
  }
  for (let step = 1; step <= commits; step++) {
    const isRelease = step % COMMITS_PER_RELEASE === 0 && step < commits;
    const version = versionOf(Math.floor(step / COMMITS_PER_RELEASE));
    const manifest = isRelease || step === 1 ? [MANIFESTS[ecosystem](name, version)] : [];
    yield commit(step, `${line()}\n${line()}${line()}`, [...changes[step], ...manifest]);
    if (isRelease) yield tag(prefix + version, step);
  }
}

function edit(random, lines, line) {
  if (random.below(REWRITE_ONE_IN) === 0) return lines.map(line);
  const edited = [...lines];
  for (let hunks = 1 + random.below(4); hunks > 0; hunks--) {
    const size = Math.min(1 + random.skewed(30), lines.length);
    edited.splice(random.below(lines.length - size), size, ...Array.from({ length: size }, line));
  }
  return edited;
}

/** Returns a generator of lines that compress about as well as source code does. */
function lineWriter(random) {
  const syllable = () => "bcdfghklmnprstvw"[random.below(16)] + "aeiou"[random.below(5)];
  const words = Array.from({ length: 2000 }, () => Array.from({ length: 1 + random.below(4) }, syllable).join(""));
  const word = () => words[random.skewed(random.skewed(words.length) + 20)];
  const shapes = [
    () => `const ${word()} = ${word()}.${word()}(${word()}, ${word()});`,
    () => `if (${word()}.${word()} === ${word()}) {`,
    () => `return ${word()}(${word()});`,
    () => `// ${word()} ${word()} ${word()} ${word()} ${word()} ${word()} ${word()}`,
    () => "}",
  ];
  return () => `${"  ".repeat(1 + random.below(3))}${shapes[random.below(shapes.length)]()}\n`;
}
