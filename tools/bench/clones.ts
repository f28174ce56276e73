import { basename, join } from "node:path";
import { printable } from "../../core/util/text.ts";
import { exists, namesIn } from "../../tests/support/folder.ts";
import { git } from "../../tests/support/git.ts";
import { packAsHost } from "./fast_import.ts";
import { note } from "./report.ts";

const DEEPEST_CLONE = 3;
const ECOSYSTEMS = new Map([["package.json", "npm"], ["Cargo.toml", "cargo"], ["pyproject.toml", "pypi"]]);

/** Packed copies, in `folder`, of the user's clones whose path has one of the `filters`. The clones are only read. */
export function copyClones(clones, filters, folder) {
  const repositories = [];
  for (const { source, words } of findClones(clones)) {
    if (filters.length && !filters.some((filter) => words.join("/").includes(filter))) continue;
    const slug = slugOf(words);
    try {
      const repository = copyClone(source, slug, join(folder, `${repositories.length}.git`), repositories);
      repositories.push(repository);
    } catch (error) {
      note(printable(`leaving out ${words.join("/")}: ${error.message.trim()}`));
    }
  }
  if (!repositories.length) throw new Error(`no full clone with two release tags in ${clones}`);
  return repositories;
}

/** Git folders, bare or not. A linked worktree has a `.git` file, and is not a clone. */
export function findClones(folder, words = []) {
  const source = [join(folder, ".git"), folder].find((path) => exists(`${path}/HEAD`) && exists(`${path}/objects`));
  if (source) return [{ source, words: words.length ? words : [basename(folder)] }];
  if (words.length === DEEPEST_CLONE || exists(join(folder, ".git"))) return [];
  return namesIn(folder).filter((name) => !name.startsWith(".") && exists(`${folder}/${name}/.`))
    .filter((name) => Deno.statSync(join(folder, name)).isDirectory)
    .flatMap((name) => findClones(join(folder, name), [...words, name]));
}

/** `owner/name`, from the folders that lead to a clone. */
export function slugOf(words) {
  const named = words.length > 1 && words.at(-1) === "repo" ? words.slice(0, -1) : words;
  const parts = ["local", ...named.flatMap((word) => word.split("+"))].slice(-2);
  return parts.map((part) => part.replace(/\.git$/, "").replace(/[^\w.-]/g, "-")).join("/");
}

/** Ask before reading a clone: a partial one would fetch what it lacks from its real host. */
export function isFullClone(source) {
  const settings = exists(`${source}/config`) ? git(source, "config", "--local", "--list") : "";
  return !exists(`${source}/shallow`) && !/^(extensions\.partialclone=|remote\..*\.promisor=true)/m.test(settings);
}

function copyClone(source, slug, gitDir, others) {
  if (!isFullClone(source)) throw new Error("it is a shallow or partial clone");
  const repositoryName = slug.split("/")[1];
  const tags = git(source, "for-each-ref", "--sort=-creatordate", "--format=%(refname:strip=2)", "refs/tags");
  const releases = twoReleases(tags.split("\n"), repositoryName)
    .map((release) => ({ ...release, commit: git(source, "rev-parse", `refs/tags/${release.tag}^{commit}`) }));
  if (!releases.length) throw new Error("it has fewer than two release tags");
  const { ecosystem, name } = packageOf(source, releases[0], repositoryName);
  if (others.some((other) => other.slug === slug || other.ecosystem === ecosystem && other.name === name)) {
    throw new Error("another clone has the same name");
  }
  note(`packing ${slug}`);
  git(".", "clone", "-q", "--bare", "--no-local", "--", source, gitDir);
  packAsHost(gitDir);
  return { slug, gitDir, ecosystem, name, releases };
}

/**
 * The two highest stable versions with one tag prefix: the repository's own if it has one, else the most recently used.
 */
export function twoReleases(newestFirst, name) {
  const releases = newestFirst.flatMap((tag) => {
    const [, prefix, version] = /^(|.*[^\d.])(\d+\.\d+\.\d+)$/.exec(tag) ?? [];
    return version ? [{ tag, prefix, version }] : [];
  });
  const series = [...Map.groupBy(releases, ({ prefix }) => prefix)].filter(([, each]) => each.length > 1);
  const isOwn = ([prefix]) => ["", name.toLowerCase()].includes(prefix.toLowerCase().replace(/[-@/_]?v?$/, ""));
  const [, chosen = []] = series.find(isOwn) ?? series[0] ?? [];
  return chosen.toSorted((a, b) => b.version.localeCompare(a.version, "en", { numeric: true })).slice(0, 2)
    .map(({ tag, version }) => ({ tag, version }));
}

/** The package that a release's tree declares. A tree that declares none is served as an npm package of its name. */
function packageOf(source, { commit, tag, version }, repositoryName) {
  const found = git(source, "ls-tree", "-r", "-z", "--name-only", commit).split("\0")
    .filter((path) => ECOSYSTEMS.has(basename(path)) && path.split("/").length <= 3)
    .sort((a, b) => a.split("/").length - b.split("/").length)
    .map((path) => ({ path, ...declaredIn(path, git(source, "cat-file", "blob", `${commit}:${path}`)) }))
    .filter(({ name }) => name);
  const current = found.filter((each) => each.version === version);
  const isNamed = ({ name }) => name.toLowerCase() === repositoryName.toLowerCase() || tag.startsWith(`${name}@`);
  const isOpen = (each) => !each.version && (isNamed(each) || !each.path.includes("/"));
  const plain = current.find(({ name }) => !name.startsWith("@"));
  return current.find(isNamed) ?? found.find(isOpen) ?? plain ?? current[0] ??
    { ecosystem: "npm", name: repositoryName.toLowerCase() };
}

function declaredIn(path, text) {
  const ecosystem = ECOSYSTEMS.get(basename(path));
  if (ecosystem === "npm") {
    const field = (key) => new RegExp(`^(?:\\s{0,4}|\\{)"${key}":\\s*"([^"]+)"`, "m").exec(text)?.[1];
    return /"private":\s*true/.test(text) ? {} : { ecosystem, name: field("name"), version: field("version") };
  }
  const section = text.split(/^\[/m).find((part) => /^(package|project|tool\.poetry)\]/.test(part)) ?? "";
  const field = (key) => new RegExp(`^${key}\\s*=\\s*["']([^"']+)`, "m").exec(section)?.[1];
  const name = ecosystem === "pypi" ? field("name")?.toLowerCase().replace(/[-_.]+/g, "-") : field("name");
  return { ecosystem, name, version: field("version") };
}
