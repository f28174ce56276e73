// Writes the npm package into dist/, or into the folder that is given.
import { packTar } from "modern-tar";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import config from "../deno.json" with { type: "json" };

const CHECKOUT = fileURLToPath(new URL("..", import.meta.url));

const MANIFEST = {
  name: "study-deps",
  version: config.version,
  description: "Puts the source of your dependencies on disk, at the exact versions that your project uses",
  license: config.license,
  type: "module",
  bin: { "study-deps": "bin/study-deps.js" },
  engines: { node: ">=20" },
  // The version that .ci/run tests.
  dependencies: { deno: "2.9.6" },
};

/** What `deno info --json` says of npm packages. */
interface Graph {
  readonly modules: readonly { readonly npmPackage?: string }[];
  readonly npmPackages: Readonly<Record<string, { readonly dependencies: string[]; readonly localPath: string }>>;
}

function deno(...args: string[]): string {
  const { code, stdout } = new Deno.Command(Deno.execPath(), { args, cwd: CHECKOUT, stderr: "inherit" }).outputSync();
  if (code) Deno.exit(code);
  return new TextDecoder().decode(stdout);
}

/** The bundle of an entry point, as pairs of name and text. Minifying also drops the paths of the builder's machine. */
function bundle(entry: string, ...flags: string[]): [string, string][] {
  const folder = Deno.makeTempDirSync();
  try {
    deno("bundle", "--quiet", "--minify", "--keep-names", "--outdir", folder, ...flags, entry);
    return readdirSync(folder).sort().map((name) => [name, Deno.readTextFileSync(join(folder, name))]);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

/** The bundler joins the specifiers that the source splits, and Deno would read all behind them at every start. */
function splitSpecifiers(code: string): string {
  return code.replace(/\bimport\("(\.\/[\w-]+)\.js"\)/g, 'import("$1"+".js")');
}

/**
 * CommonJS libraries `require` built-in modules, through a helper of the bundler's that looks for that function. Deno's
 * own repair of the helper misses it in this output, and would load `node:module` for a warm `path`.
 */
function defineRequire(code: string): string {
  return code.includes("Dynamic require of") ? `const require=(name)=>process.getBuiltinModule(name);${code}` : code;
}

/** The licences of the libraries that the command imports, and of theirs. */
function licences(): string {
  const { modules, npmPackages }: Graph = JSON.parse(deno("info", "--json", "cli.ts"));
  const ids = new Set(modules.flatMap(({ npmPackage }) => npmPackage ?? []).filter((id) => !id.startsWith("@types/")));
  for (const id of ids) for (const dependency of npmPackages[id].dependencies) ids.add(dependency);
  return [...ids].sort().map((id) => {
    const read = (name: string): string => Deno.readTextFileSync(join(npmPackages[id].localPath, name)).trim();
    const files = readdirSync(npmPackages[id].localPath).filter((name) => /^(?:licen[cs]e|notice|copying)/i.test(name));
    const declared = `The package has no licence file. Its package.json says ${
      JSON.parse(read("package.json")).license
    }.`;
    return `=== ${id} ===\n\n${files.sort().map(read).join("\n\n") || declared}`;
  }).join("\n\n") + "\n";
}

const [[, launcher]] = bundle("tools/npm_launcher.ts", "--platform=browser", "--external=node:*");
const files = [
  ["package.json", JSON.stringify(MANIFEST, null, 2) + "\n"],
  ...["README.md", "LICENSE"].map((name) => [name, Deno.readTextFileSync(join(CHECKOUT, name))]),
  ["THIRD_PARTY_LICENSES", licences()],
  [MANIFEST.bin["study-deps"], launcher],
  ...bundle("cli.ts", "--code-splitting").map(([name, code]) => [`lib/${name}`, defineRequire(splitSpecifiers(code))]),
];
const tar = await packTar(files.map(([name, text]) => {
  const body = new TextEncoder().encode(text);
  // A fixed time, so that the same source gives the same bytes.
  const header = { name: `package/${name}`, size: body.length, mtime: new Date("2000-01-01") };
  return { header: { ...header, mode: name.startsWith("bin/") ? 0o755 : 0o644 }, body };
}));
const [folder = join(CHECKOUT, "dist")] = Deno.args;
const tarball = join(folder, `${MANIFEST.name}-${MANIFEST.version}.tgz`);
Deno.mkdirSync(folder, { recursive: true });
Deno.writeFileSync(tarball, gzipSync(tar));
console.log(tarball);
