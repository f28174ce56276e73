import assert from "node:assert/strict";
import { join } from "node:path";
import { folderName, isFolderName } from "../../../core/util/folder_names.ts";
import { exists, namesIn, writeFiles } from "../../support/folder.ts";
import { Server } from "../../support/server.ts";
import { npmPackage, World } from "../../support/world.ts";
import {
  added,
  addGitSettings,
  assertWhole,
  filesBelow,
  publishFern,
  read,
  refused,
  script,
  stored,
  storedNames,
} from "./support.ts";
import fc from "fast-check";

/** Makes the project lock each package at an address. */
function lockAt(w, addresses) {
  const entries = Object.entries(addresses);
  const manifest = { name: "app", dependencies: addresses };
  const locked = entries.map(([name, resolved]) => [`node_modules/${name}`, { version: "1.0.0", resolved }]);
  const packages = { "": manifest, ...Object.fromEntries(locked) };
  writeFiles(w.project, { "package.json": manifest, "package-lock.json": { lockfileVersion: 3, packages } });
}

Deno.test("a registry or a lockfile cannot name an option, a local repository or another transport", async () => {
  await using w = new World();
  const { repo } = publishFern(w);
  const run = script(w, "run", `touch ${w.base}/ran`);
  w.env.GIT_SSH_COMMAND = run;
  addGitSettings(w, "[protocol]\nallow = always");
  const addresses = [
    ...[repo.folder, `file://${repo.folder}`, `git+file://${repo.folder}`, "../upstream/acme/fern"],
    ...[`ext::${run}`, `git+ext::${run}`, "fd::7/a/b", `--upload-pack=${run}`],
    ...[`ssh://-oProxyCommand=${run}/a/b`, `git+ssh://-oProxyCommand=${run}@127.0.0.1/a/b`, "-u@127.0.0.1:a/b"],
  ];
  for (const address of addresses) {
    w.publish("fern", "1.0.0", address);
    await refused(w, "npm:fern@1.0.0", /repository/, { cwd: w.home });
    lockAt(w, { fern: `${address}#v1.0.0` });
    await w.add("all");
    assert.deepEqual([storedNames(w), exists(join(w.base, "ran"))], [[], false], address);
  }
  assert.equal((await added(w, "fern@1.0.0", { repository: repo.folder, cwd: w.home })).match, "verified");
});

Deno.test("a commit, a ref, a tag or a default branch that looks like an option is only a name", async () => {
  await using w = new World();
  const { repo, commit } = publishFern(w);
  const option = `--upload-pack=${script(w, "run", `touch ${w.base}/ran`)}`;
  repo.git("update-ref", `refs/tags/${option}`, commit);
  repo.git("update-ref", "refs/heads/--detach", commit);
  repo.git("symbolic-ref", "HEAD", "refs/heads/--detach");
  w.publish("fern", "1.0.0", repo.url, { gitHead: option });
  assertWhole((await added(w, "fern@1.0.0", { depth: "shallow" })).worktree, commit);
  writeFiles(w.project, { "package.json": { dependencies: { ivy: `git+${repo.url}.git#${option}` } } });
  await w.add("ivy");
  await added(w, "npm:fern@1.0.0");
  assertWhole(stored(w, "fern"), commit);
  assert.ok(!exists(join(w.base, "ran")));
});

Deno.test("a package's folder is never outside its worktree, by `..` or by a link", async () => {
  await using w = new World();
  const outside = join(w.base, "outside");
  writeFiles(outside, npmPackage("fern", "1.0.0"));
  const repo = w.upstream("acme/fern");
  Deno.symlinkSync(outside, join(repo.folder, "link"));
  Deno.symlinkSync(join(outside, "package.json"), join(repo.folder, "package.json"));
  repo.commit({}, "v1.0.0");
  for (const [index, directory] of ["../../../../outside", outside, "link", ".git"].entries()) {
    w.publish("fern", "1.0.0", { url: repo.url, directory });
    const { path, worktree, match } = await added(w, "fern@1.0.0", { language: `l${index}`, depth: "shallow" });
    assert.deepEqual([path, match], [worktree, "tag"], directory);
  }
});

Deno.test("a tree's link to a pipe, under the name of our record, is not read", async () => {
  await using w = new World();
  const { commit } = publishFern(
    w,
    {},
    (repo) => Deno.symlinkSync("../../../../pipe", join(repo.folder, ".study-deps.json")),
  );
  assert.ok(new Deno.Command("mkfifo", { args: [join(w.base, "pipe")] }).outputSync().success);
  await added(w, "fern@1.0.0", { depth: "shallow" });
  Deno.removeSync(stored(w, "fern"), { recursive: true });
  assertWhole((await added(w, "fern@1.0.0", { depth: "shallow" })).worktree, commit);
});

Deno.test("an archive cannot bring a `.git` folder or a record of its own", async () => {
  await using w = new World();
  const files = { ".git/config": "[core]\n", ".study-deps.json/x": "", "index.js": "" };
  w.publish("moss", "1.0.0", undefined, { dist: await w.dist("moss", "1.0.0", files) });
  assert.deepEqual(namesIn((await added(w, "moss@1.0.0")).path), [".study-deps.json", "index.js"]);
  assert.equal((await added(w, "moss@1.0.0")).status, "exists");
});

Deno.test("no control character reaches the terminal from a name, a tag, a folder or a server", async () => {
  await using w = new World();
  const [escape, csi] = ["\x1b]0;x\x07\r", "\u009b2J\u202e"];
  const repo = w.upstream("acme/fern");
  repo.commit(npmPackage("fern", "1.0.0", `a${escape}`), "v1.0.0", `v2.0.1-${csi}`, `fern${csi}@2.0.0`);
  for (const version of ["1.0.0", "2.0.0"]) w.publish("fern", version, repo.url);
  w.publish("ivy", "1.0.0", `https://github.com/acme/${escape}`);
  w.publish("moss", "1.0.0", "acme/moss");
  const line = `ERR ${escape}${csi}`;
  const packet = (new TextEncoder().encode(line).length + 4).toString(16).padStart(4, "0") + line;
  const headers = { "content-type": "application/x-git-upload-pack-advertisement" };
  w.forge.route("/git/acme/moss/info/refs", () => new Response(packet, { headers }));
  w.depend({ fern: "1.0.0", ivy: "1.0.0", moss: "1.0.0", [`oak${escape}`]: "1.0.0", elm: `1.0.0${csi}` });

  for (const args of [["all", "fern@2.0.0", "--yes", "-v"], ["path", "--json", "all", "fern@2.0.0"]]) {
    const { code, stdout, stderr } = await w.run(args);
    assert.equal(code, 1);
    assert.match(stdout + stderr, /remote error: .*\\u009b/);
    assert.doesNotMatch((stdout + stderr).replaceAll("\n", ""), /[\p{Cc}\u202e]/u);
  }
});

Deno.test("credentials in addresses are neither shown nor stored, and the project is not written to", async () => {
  await using w = new World();
  const { commit } = publishFern(w);
  w.library("ivy", "1.0.0");
  const { tarball } = await w.dist("moss", "1.0.0", { "index.js": "" });
  const withLogin = (url) => url.replace("://", "://me:s3cret@");
  w.publish("ivy", "1.0.0", withLogin("https://github.com/acme/ivy"));
  w.publish("oak", "1.0.0", "https://s3cret@github.com/acme/gone", { dist: { tarball: withLogin(tarball) } });
  lockAt(w, {
    fern: `git+${withLogin("https://github.com/acme/fern.git")}#${commit}`,
    moss: `${withLogin(tarball)}?token=s3cret`,
    elm: withLogin(`${w.forge.url}/gone.tgz`),
  });
  writeFiles(w.home, { ".gitconfig": `[url "${withLogin(w.forge.url)}/git/"]\ninsteadOf = https://github.com/\n` });
  const { stdout, stderr, json } = await w.run(["all", "npm:ivy@1.0.0", "npm:oak@1.0.0", "--yes", "--json", "-v"]);
  assert.deepEqual(json.results.filter(({ error }) => error).map(({ name }) => name), ["elm"]);
  assert.doesNotMatch(stdout + stderr, /s3cret/);
  assert.deepEqual(filesBelow(w.study).filter((file) => (file + read(file)).includes("s3cret")), []);
  assert.deepEqual(namesIn(w.project), ["package-lock.json", "package.json"]);
});

Deno.test("git's login for one host does not follow a redirect to another", async () => {
  await using w = new World();
  const challenge = () => new Response(null, { status: 401, headers: { "www-authenticate": "Basic" } });
  await using other = new Server({ "/git/*": challenge });
  w.publish("fern", "1.0.0", "acme/fern");
  w.forge.route("/git/*", (request) => Response.redirect(request.url.replace(w.forge.url, other.url)));
  const helper = script(w, "helper", "echo username=me; echo password=s3cret");
  addGitSettings(w, `[credential "${w.forge.url}"]\nhelper = ${helper}`);
  await refused(w, "fern@1.0.0", /needs a login/);
  assert.deepEqual(other.requests.map(({ headers }) => headers.get("authorization")), [null]);
});

Deno.test("names that differ only by case, or that Windows reserves, get folders that are valid on any disk", async () => {
  await using w = new World();
  w.library("con", "1.0.0-RC", "1.0.0-rc");
  await w.add(["con@1.0.0-RC", "con@1.0.0-rc"], { depth: "shallow" });
  const names = storedNames(w);
  assert.deepEqual([names[0], new Set(names.map((name) => name.toLowerCase())).size], ["con_", 3]);
  assert.deepEqual(["js", "nul", "AUX.x", "..", "a/b", "a.", ".hidden"].filter(isFolderName), ["js"]);
});

Deno.test("any text gives a folder name that is valid on Windows, not hidden, and not like an option", () => {
  const pieces = fc.oneof(
    fc.constantFrom("con", "NUL", "com1", ".", "..", "-", " ", "/", "\\", ":"),
    fc.string({ unit: "binary" }),
    fc.constant("x".repeat(45)),
  );
  const property = fc.property(fc.array(pieces), (parts) => {
    const name = folderName(parts.join(""));
    assert.match(name, /^[\w+][\w.+-]{0,100}$/);
    assert.doesNotMatch(name, /\.$|^(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)/i);
  });
  fc.assert(property, { seed: 5, numRuns: 1000 });
});
