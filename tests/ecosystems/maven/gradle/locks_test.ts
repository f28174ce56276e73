import assert from "node:assert/strict";
import { places, scan } from "./support.ts";

const LOCK = `# locked
g:a:1.5=compileClasspath,runtimeClasspath
g:a:1.9=testCompileClasspath,testRuntimeClasspath
g:deep:3=runtimeClasspath
empty=annotationProcessor
`;

Deno.test("the declaring configuration's classpath picks the locked version", async () => {
  const found = await scan({
    "build.gradle": `dependencies { api 'g:a:1.+'; testImplementation 'g:a:1.0' }`,
    "gradle.lockfile": LOCK,
  });
  assert.deepEqual([found.rows, found.findings], [["g:a 1.5 runtime", "g:a 1.9 dev"], []]);
  assert.equal(found.dependencies[0].constraint, "1.+");
  assert.deepEqual(found.locks, [{ file: "gradle.lockfile", command: "./gradlew dependencies --write-locks" }]);
});

Deno.test("a subproject's locks of the older, per-configuration kind", async () => {
  const found = await scan({
    "settings.gradle": "include 'app'",
    "app/build.gradle": `dependencies { compile 'g:a:+' }`,
    "app/gradle/dependency-locks/compileClasspath.lockfile": "g:a:2\n",
  });
  assert.deepEqual([found.rows, found.locks[0].command], [
    ["g:a 2 runtime"],
    "./gradlew :app:dependencies --write-locks",
  ]);
});

Deno.test("Android locks each variant, and the release variant wins", async () => {
  const lock = "g:a:1=debugRuntimeClasspath\ng:a:2=releaseRuntimeClasspath\n";
  assert.deepEqual((await scan({ "build.gradle": `dependencies { api 'g:a:+' }`, "gradle.lockfile": lock })).rows, [
    "g:a 2 runtime",
  ]);
});

Deno.test("the graph has every locked package, and says that it has no edges", async () => {
  const files = { "build.gradle": `dependencies { api 'g:a:1.+' }`, "gradle.lockfile": LOCK };
  const { graph, dependencies } = await scan(files, { wantsGraph: true });
  assert.deepEqual(graph.packages.map(({ id }) => id), ["g:a:1.5", "g:a:1.9", "g:deep:3"]);
  assert.equal(dependencies[0].node, "g:a:1.5");
  assert.match(graph.incomplete, /gradlew dependencies/);
});

for (
  const [script, files, findings] of [
    [`dependencies { api 'g:a:1.0' }`, {}, []],
    [`if (os.mac) return\ndependencies { api 'g:new:1' }`, { "gradle.lockfile": LOCK }, []],
    [`dependencies { api 'g:a:latest.release' }`, {}, ["unpinned build.gradle:1", "no-lock build.gradle"]],
    [`dependencyLocking { lockAllConfigurations() }\ndependencies { api 'g:a:1' }`, {}, ["no-lock build.gradle"]],
    [`dependencies { api 'g:new:1' }`, { "gradle.lockfile": LOCK }, ["out-of-step gradle.lockfile"]],
    [`dependencies { api 'g:a:2.0' }`, { "gradle.lockfile": LOCK }, ["out-of-step gradle.lockfile"]],
    [`dependencies { if (os.mac) api 'g:new:1'; unlocked 'g:new:1' }`, { "gradle.lockfile": LOCK }, []],
    [`configurations.all { resolutionStrategy.force 'g:a:1.5' }\ndependencies { api 'g:a:2.0' }`, {
      "gradle.lockfile": LOCK,
    }, ["override build.gradle:1"]],
    [`dependencies { api 'g:new:1' }`, { "gradle.lockfile": `${LOCK}nonsense` }, ["unreadable gradle.lockfile:6"]],
    ["", { "gradle.lockfile": LOCK, "gradle/dependency-locks/a.lockfile": "" }, [
      "rival-locks gradle/dependency-locks/a.lockfile",
    ]],
  ]
) {
  Deno.test(`findings for ${JSON.stringify(script)} with ${Object.keys(files).length} locks: ${findings}`, async () => {
    assert.deepEqual(places((await scan({ "build.gradle": script, ...files })).findings), findings);
  });
}

Deno.test("a mismatch names the locked version and the declaration's line", async () => {
  const { findings } = await scan({ "build.gradle": `dependencies {\n api 'g:a:2.0' }`, "gradle.lockfile": LOCK });
  assert.match(findings[0].message, /g:a is locked at 1.5, but build.gradle:2 asks for 2.0/);
  assert.equal(findings[0].fix, "./gradlew dependencies --write-locks");
});

Deno.test("a project's path is quoted in the command that writes its lock", async () => {
  const { locks } = await scan({ "settings.gradle": `include 'a;b'`, "a;b/gradle.lockfile": LOCK });
  assert.equal(locks[0].command, "./gradlew ':a;b:dependencies' --write-locks");
});

Deno.test("a forced version overrides the declared one", async () => {
  const script = `configurations.configureEach { resolutionStrategy { force 'g:a:1' } }\ndependencies { api 'g:a:2' }`;
  assert.deepEqual((await scan({ "build.gradle": script })).rows, ["g:a 1 runtime"]);
});
