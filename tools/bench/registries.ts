import { createHash } from "node:crypto";
import { tarball } from "../../tests/support/archives.ts";

const PUBLISHERS = {
  npm: (world, name, version, url) => world.publish(name, version, url),
  pypi({ forge }, name, version, url) {
    const info = { name, version, project_urls: { Source: url } };
    forge.route(`/pypi/pypi/${name}/${version}/json`, { info, urls: [] });
  },
  async cargo({ forge }, name, version, url) {
    const manifest = `[package]\nname = "${name}"\nversion = "${version}"\nrepository = "${url}"\n`;
    const crate = await tarball({ [`${name}-${version}/Cargo.toml`]: manifest });
    const entry = { name, vers: version, cksum: createHash("sha256").update(crate).digest("hex") };
    const index = `/cargo/${indexFolder(name)}/${name}`.toLowerCase();
    forge.route(index, `${forge.routes.get(index) ?? ""}${JSON.stringify(entry)}\n`);
    forge.route("/cargo/config.json", { dl: `${forge.url}/cargo/crates` });
    forge.route(`/cargo/crates/${name}/${version}/download`, crate);
  },
};

/** Where Cargo's sparse index keeps a name. */
function indexFolder(name) {
  return ["1", "2", `3/${name[0]}`][name.length - 1] ?? `${name.slice(0, 2)}/${name.slice(2, 4)}`;
}

/** Puts the repositories on a world's git host, and their releases in its registries. */
export async function publish(world, repositories) {
  for (const { slug, gitDir, ecosystem, name, releases } of repositories) {
    const url = world.forge.host(slug, gitDir);
    for (const { version } of releases) await PUBLISHERS[ecosystem](world, name, version, url);
  }
}

export function specOf({ ecosystem, name, releases }, which) {
  return `${ecosystem}:${name}@${releases[which].version}`;
}
