import { createHash } from "node:crypto";
import { globSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { Server } from "./server.ts";
import { CHECKOUT, denoDir } from "./world.ts";

const CONFIG = JSON.parse(Deno.readTextFileSync(join(CHECKOUT, "deno.json")));
/** Deno refuses a release that is too new. */
const LONG_AGO = "2024-01-01T00:00:00.000Z";

/** A JSR that has this checkout, and an npm registry that has its libraries. `env` leads Deno to both. */
export class Jsr extends Server {
  env = { JSR_URL: `${this.url}/jsr/`, NPM_CONFIG_REGISTRY: `${this.url}/npm/` };

  constructor() {
    super();
    const { name, version, exports, publish } = CONFIG;
    this.publish(name, version, exports, Object.fromEntries(publish.include.flatMap(filesAt).map(asPublished)));
    this.route("/npm/*", (request) => this.#library(decodeURIComponent(new URL(request.url).pathname.slice(5))));
  }

  publish(name, version, exports, files) {
    const manifest = {};
    for (const [path, text] of Object.entries(files)) {
      this.route(`/jsr/${name}/${version}/${path}`, text);
      const checksum = `sha256-${createHash("sha256").update(text).digest("hex")}`;
      manifest[`/${path}`] = { size: new TextEncoder().encode(text).length, checksum };
    }
    this.route(`/jsr/${name}/meta.json`, { latest: version, versions: { [version]: { createdAt: LONG_AGO } } });
    this.route(`/jsr/${name}/${version}_meta.json`, { manifest, exports });
  }

  /** The listing of a package, with the releases that are in Deno's cache. */
  #library(name) {
    const versions = {}, time = {};
    for (const file of globSync(`npm/*/${name}/*/package.json`, { cwd: denoDir() })) {
      const folder = dirname(join(denoDir(), file));
      const release = JSON.parse(Deno.readTextFileSync(join(folder, "package.json")));
      const args = ["-czf", "-", "-C", dirname(folder), basename(folder)];
      const pack = async () => (await new Deno.Command("tar", { args, env: { GZIP: "-1" } }).output()).stdout;
      const tarball = this.route(`/npm/${name}/-/${release.version}.tgz`, pack);
      versions[release.version] = { ...release, dist: { tarball } };
      time[release.version] = LONG_AGO;
    }
    return { name, versions, time, "dist-tags": {} };
  }
}

function filesAt(path) {
  if (statSync(join(CHECKOUT, path)).isFile()) return [path];
  return readdirSync(join(CHECKOUT, path)).flatMap((name) => filesAt(`${path}/${name}`));
}

/** `deno publish` writes each library's full specifier in place of its name. */
function asPublished(path) {
  const text = Deno.readTextFileSync(join(CHECKOUT, path)).replace(
    /(?<=(?:from |import\(|@ts-types=)")(?:@[\w-]+\/)?[\w-]+(?=[/"])/g,
    (name) => CONFIG.imports[name] ?? name,
  );
  return [path, text];
}
