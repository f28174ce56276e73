// Runs the real command on a small project. Its repositories and its registry are made here and served on loopback.
import { join, relative } from "node:path";
import { namesIn } from "../../tests/support/folder.ts";
import { git } from "../../tests/support/git.ts";
import { CHECKOUT, npmPackage, World } from "../../tests/support/world.ts";

const heading = (text) =>
  console.log(Deno.stdout.isTerminal() && !Deno.noColor ? `\n\x1b[1m${text}\x1b[0m` : `\n${text}`);
const quoted = (word) =>
  /^[\w./:\\@-]+$/.test(word) ? word : Deno.build.os === "windows" ? `"${word}"` : `'${word.replaceAll("'", "'\\''")}'`;

try {
  git(".", "version");
} catch {
  console.error("error: git was not found\n  hint: install git 2.36 or later, and put it on the PATH");
  Deno.exit(1);
}

// The world has a home folder of its own, so the real one is not touched. It is kept, for the user to look at.
const w = new World();
await using _host = w.forge;
w.env.STUDY_DEPS_ROOT = join(w.base, "study");
w.env.NO_COLOR = Deno.env.get("NO_COLOR") ?? "";

w.library("fern", "1.0.0", "1.7.2", "2.0.0");
const grove = w.upstream("acme/grove");
for (const [name, version] of [["oak", "3.1.0"], ["elm", "3.1.0"], ["oak", "3.2.0"]]) {
  grove.commit(npmPackage(`@grove/${name}`, version, `packages/${name}`), `@grove/${name}@${version}`);
  w.publish(`@grove/${name}`, version, grove.url);
}
w.publish("moss", "0.3.0", undefined, { dist: await w.dist("moss", "0.3.0", { "index.js": "// moss 0.3.0\n" }) });
w.depend({ fern: "1.7.2", "@grove/oak": "3.1.0" }, { moss: "0.3.0" });

console.log(`A project in ${w.project} locks three packages:
  fern 1.7.2        its repository has moved on to 2.0.0
  @grove/oak 3.1.0  one package of a monorepo
  moss 0.3.0        it names no repository`);

await show("all", "--dry-run");
await show("all", "--yes");
await show("path", "@grove/oak");

const languageFolder = join(w.env.STUDY_DEPS_ROOT, "typescript");
heading(`The source is in ${languageFolder}`);
for (const name of namesIn(languageFolder)) console.log(`  ${name.padEnd(24)}${describe(join(languageFolder, name))}`);
console.log(`It stays there for you to look at; delete ${w.base} when you are done.`);

heading("To run it on your own project:");
const entry = relative(Deno.env.get("INIT_CWD") ?? ".", join(CHECKOUT, "cli.ts"));
console.log(`  npx -y deno@${Deno.version.deno} run -A ${quoted(entry)} -C path/to/your/project`);

async function show(...args) {
  heading(`$ study-deps ${args.join(" ")}`);
  const { code } = await new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", "--config", join(CHECKOUT, "deno.json"), join(CHECKOUT, "tools/demo/enter.ts"), ...args],
    cwd: w.project,
    env: { DEMO_ENVIRONMENT: JSON.stringify(w.env) },
  }).spawn().status;
  if (code !== 0) Deno.exit(code);
}

function describe(folder) {
  if (folder.endsWith(".published")) return "the published archive, labelled as such";
  const isClone = Deno.statSync(join(folder, ".git")).isDirectory;
  return isClone ? "the clone, with its history" : `a worktree at the tag ${git(folder, "describe", "--exact-match")}`;
}
