import { diffReleases } from "../../../../core/commands/compare/diff.ts";
import { logReleases } from "../../../../core/commands/compare/log.ts";
import { npmPackage } from "../../../support/world.ts";

export const diff = async (w, spec, options = {}) => diffReleases(await w.session(options), spec, options);
export const log = async (w, spec, options = {}) => logReleases(await w.session(options), spec, options);

export const pathsOf = ({ files }) => files.map(({ path }) => path);

/** `acme/fern` with a release for each set of files: 1.0.0, 2.0.0 and so on. */
export function releases(w, ...sets) {
  const repo = w.upstream("acme/fern");
  for (const [index, files] of sets.entries()) {
    const version = `${index + 1}.0.0`;
    repo.commit({ ...npmPackage("fern", version), ...files }, `v${version}`);
    w.publish("fern", version, repo.url);
  }
  return repo;
}

/** Publishes an npm release with its tarball. */
export async function publishArchive(w, name, version, files = {}, repository = undefined) {
  const all = { "package.json": JSON.stringify({ name, version }), "index.js": `// ${name} ${version}\n`, ...files };
  w.publish(name, version, repository, { dist: await w.dist(name, version, all) });
}
