import { join } from "node:path";
import { list, path } from "../../../../mod.ts";
import { writeFiles } from "../../../support/folder.ts";

export const manifest = (name, version) => ({ "package.json": JSON.stringify({ name, version }) });

/** Publishes a release with a tarball of these files. */
export async function publish(w, repo, name, version, files) {
  w.publish(name, version, repo.url, { dist: await w.dist(name, version, { ...manifest(name, version), ...files }) });
}

/** Installs a release in a project's `node_modules`, and gives its folder. */
export function install(w, name, version, files, project = w.project) {
  const folder = join(project, "node_modules", name);
  writeFiles(folder, { ...manifest(name, version), ...files });
  return folder;
}

/** A source map that holds these sources, by their paths from the map's folder. */
export const sourceMap = (sources, more = {}) =>
  JSON.stringify({
    version: 3,
    sources: Object.keys(sources),
    sourcesContent: Object.values(sources),
    mappings: "",
    ...more,
  });

export const downloads = (w) => w.forge.requests.filter(({ path }) => path.endsWith(".tgz")).length;

export const pathOf = async (w, spec, options = {}) => (await path([spec], w.options(options))).results[0];

export const listed = async (w) => (await list([], w.options())).worktrees.flatMap(({ packages }) => packages);

/** `verified identical installed`, or only the label if there is no proof. */
export const summary = ({ match, proof }) => [match, proof?.status, proof?.against].filter(Boolean).join(" ");
