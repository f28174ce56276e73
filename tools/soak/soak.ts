// Kills the real command at random moments, runs many at once, and checks the study folder after each. Loopback only.
// Usage: deno task soak [--seed N] [--kills N] [--runs N] [--minutes N]
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { exists } from "../../tests/support/folder.ts";
import { COMMAND, denoDir, World } from "../../tests/support/world.ts";
import { checkClone, checkRelease, checkReleases, leftoversIn } from "./inspect.ts";

const DEFAULTS = { seed: 1, kills: 200, runs: 16, minutes: 30 };
const VERSIONS = ["1.0.0", "1.1.0", "2.0.0", "2.1.0"];
const REPOSITORIES = ["fern", "ivy"];
const KILLS_PER_ROUND = 10;

const { values } = parseArgs({
  options: Object.fromEntries(Object.keys(DEFAULTS).map((n) => [n, { type: "string" }])),
});
const { seed, kills, runs, minutes } = Object.fromEntries(
  Object.entries(DEFAULTS).map(([name, usual]) => [name, Number(values[name] ?? usual)]),
);
const started = Date.now();
let draws = 0;
const random = () => createHash("sha256").update(`${seed} ${draws++}`).digest().readUInt32LE() / 2 ** 32;
const pick = (list) => list[Math.floor(random() * list.length)];

await using w = new World();
const languageFolder = join(w.study, "typescript");
/** Each release by the name of its folder. */
const releases = new Map();
const counts = new Map();
/** How long each kind of command takes, so that kills can be spread over its whole run. */
const durations = new Map();
const running = new Set();

for (const name of REPOSITORIES) {
  const repo = w.upstream(`acme/${name}`);
  for (const version of VERSIONS) {
    const files = generateFiles(name, version);
    releases.set(`${name}-${version}`, {
      spec: `${name}@${version}`,
      files,
      commit: repo.commit(files, `v${version}`),
    });
    w.publish(name, version, repo.url);
  }
}
const moss = generateFiles("moss", "1.0.0");
releases.set("moss-1.0.0.published", { spec: "moss@1.0.0", files: moss });
w.publish("moss", "1.0.0", undefined, { dist: await w.dist("moss", "1.0.0", moss) });
const specs = [...releases.values()].map(({ spec }) => spec);

const stop = (why) => {
  for (const pid of running) killQuietly(-pid);
  console.error(`${why}; the study folder is left in ${w.study}`);
  Deno.exit(1);
};
Deno.addSignalListener("SIGINT", () => stop("interrupted"));
Deno.unrefTimer(setTimeout(() => stop(`not finished within ${minutes} minutes`), minutes * 60_000));
try {
  for (let killed = 0; killed < kills;) {
    const goal = Math.min(kills, killed + KILLS_PER_ROUND);
    await prepare(killed / KILLS_PER_ROUND % 3);
    while (killed < goal) killed += Number(await runAndKill());
    await finishAndCheck();
    console.log(`${killed} kills`);
  }
  await runAtOnce();
  await finishAndCheck();
} catch (error) {
  stop(`seed ${seed}: ${error.stack}`);
}
for (const [kind, times] of [...counts].sort()) console.log(`${String(times).padStart(5)}  ${kind}`);
const seconds = Math.round((Date.now() - started) / 1000);
console.log(`seed ${seed}: survived ${kills} kills and ${runs} runs at once, in ${seconds} s`);

function generateFiles(name, version) {
  const text = (index) =>
    createHash("shake256", { outputLength: 1500 }).update(`${name}${version}${index}`).digest("hex");
  const sources = Array.from({ length: 120 }, (_, index) => [`src/${index % 12}/${index}.js`, text(index)]);
  return { "package.json": JSON.stringify({ name, version }), ...Object.fromEntries(sources) };
}

function count(kind) {
  counts.set(kind, (counts.get(kind) ?? 0) + 1);
}

function killQuietly(pid) {
  try {
    Deno.kill(pid, "SIGKILL");
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
}

/** Starts the command as the leader of a process group. */
function start(args) {
  const env = { ...w.env, DENO_DIR: denoDir() };
  const child = spawn(COMMAND[0], [...COMMAND.slice(1), ...args], {
    cwd: w.project,
    env,
    detached: true,
    stdio: ["ignore", "pipe", "pipe"],
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (chunk) => output[name] += chunk);
  running.add(child.pid);
  const done = new Promise((resolve) => child.on("close", (code, signal) => resolve({ code, signal, ...output })));
  return { child, done: done.finally(() => running.delete(child.pid)) };
}

async function succeed(args) {
  const result = await start(args).done;
  assert.equal(result.code, 0, `${args.join(" ")}: ${result.stderr}`);
  return result;
}

/** Few killed runs get far, so rounds start in turn from an empty folder, shallow clones, and clones with history. */
async function prepare(turn) {
  if (turn) await w.add(specs.filter(() => random() < 0.6), { depth: turn === 1 ? "shallow" : "history" });
}

/** A command that has work to do in the study folder as it is, and its kind. */
function nextCommand() {
  const isThere = ([folder]) => exists(join(languageFolder, folder));
  const [present, absent] = [[...releases].filter(isThere), [...releases].filter((each) => !isThere(each))];
  if (present.length && (!absent.length || random() < 0.3)) {
    return ["remove", ["remove", "--yes", pick(present)[1].spec]];
  }
  const { spec } = pick(absent)[1];
  const isShallow = exists(join(languageFolder, spec.split("@")[0], ".git", "shallow"));
  if (random() < (isShallow ? 0.3 : 0.5)) return ["path", ["path", spec]];
  return [isShallow ? "deepening" : "add", ["add", "--yes", spec, ...random() < 0.2 ? ["--full"] : []]];
}

/**
 * Returns whether the run was killed before it finished. One that finishes must succeed, whatever the last kill left.
 */
async function runAndKill() {
  const [kind, args] = nextCommand();
  const [target, share] = [pick(["group", "parent"]), random()];
  const { child, done } = start(args);
  // Start-up changes nothing, so the clock starts when the run takes a lock.
  const hasLock = await untilLocked(done);
  const from = performance.now();
  const kill = () => killQuietly(target === "group" ? -child.pid : child.pid);
  const timer = hasLock && durations.has(kind) ? setTimeout(kill, share * durations.get(kind) * 1.2) : undefined;
  const { code, signal, stderr } = await done;
  clearTimeout(timer);
  if (signal) {
    count(`kills of the ${target} during ${kind}`);
    durations.set(kind, durations.get(kind) * 1.05);
  } else {
    assert.equal(code, 0, `${args.join(" ")}: ${stderr}`);
    durations.set(kind, Math.max(10, performance.now() - from));
    count("runs that finished between kills");
  }
  checkReleases(languageFolder, releases);
  return Boolean(signal);
}

async function untilLocked(done) {
  const since = Date.now();
  const locks = [...REPOSITORIES, "moss"].map((name) => join(w.study, ".study-deps", "locks", `${name}.lock`));
  for (let isDone = false; !isDone;) {
    if (locks.some((file) => exists(file) && Deno.statSync(file).mtime > since)) return true;
    isDone = await Promise.race([done.then(() => true), new Promise((resolve) => setTimeout(resolve, 2))]);
  }
  return false;
}

async function runAtOnce() {
  const commands = Array.from(
    { length: runs },
    () => [...pick([["path"], ["add", "--yes"]]), pick(specs), pick(specs), pick(specs)],
  );
  const results = await Promise.all(commands.map(succeed));
  for (const { stderr } of results) if (stderr.includes("waiting")) count("runs at once that said they were waiting");
  checkReleases(languageFolder, releases);
  assert.deepEqual(leftoversIn(w.study), []);
}

/** One ordinary run must finish every job. The next round then starts from nothing. */
async function finishAndCheck() {
  await succeed(["add", "--yes", ...specs]);
  for (const [name, release] of releases) checkRelease(join(languageFolder, name), release);
  for (const name of REPOSITORIES) checkClone(join(languageFolder, name));
  // A run with nothing left to do takes no lock, and so cleans nothing up.
  if (leftoversIn(w.study).length) {
    count("rounds that left something for `prune`");
    // `prune` keeps a recent temporary file, since a running process may own it, so make them look old.
    const yesterday = new Date(Date.now() - 86_400_000);
    for (const path of leftoversIn(join(w.study, ".study-deps"))) Deno.utimeSync(path, yesterday, yesterday);
    await succeed(["prune"]);
  }
  assert.deepEqual(leftoversIn(w.study), []);
  Deno.removeSync(w.study, { recursive: true });
}
