import assert from "node:assert/strict";
import { places, scan } from "./support.ts";

const ONE = ["g:a 1.0 runtime"];
const TWO = [...ONE, "g:b 1.0 runtime"];

for (
  const [title, script, rows] of [
    ["string notation", `dependencies { implementation 'g:a:1.0:linux@jar' }`, ONE],
    ["map notation", `dependencies { compile group: 'g', name: 'a',\n version: '1.0' }`, ONE],
    ["several at once", `dependencies { api 'g:a:1.0',\n 'g:b:1.0' }`, TWO],
    ["a list of maps", `dependencies { api([group: 'g', name: 'a', version: '1.0'], ['g:b:1.0']) }`, TWO],
    ["add", `dependencies.add('api', 'g:a:1.0'); dependencies { "runtimeOnly" 'g:b:1.0' }`, TWO],
    ["a number keeps its zero", `ext.v = 1.10\ndependencies { api "g:a:$v" }`, ["g:a 1.10 runtime"]],
    ["nested maps", `ext { v = [a: '1.0']; d = [x: [a: "g:a:$v.a"]] }\ndependencies { api d.x['a'] }`, ONE],
    [
      "a map that is filled later",
      `def d = [:]\nd.a = 'g:a:' + '1.0'\next.d = d\ndependencies { api project.ext.d.a }`,
      ONE,
    ],
    [
      "typed variables",
      `final Map<String, String> v = [a: '1.0']\nString c = "g:a:\${v.a}"\ndependencies { api c }`,
      ONE,
    ],
    ["each", `dependencies { ['a', 'b'].each { api "g:$it:1.0" } }`, TWO],
    ["each over a map", `dependencies { [a: '1.0', b: '1.0'].each { n, v -> api "g:$n:$v" } }`, TWO],
    [
      "for with continue",
      `dependencies { for (n in ['a', 'x', 'b']) { if (n == 'x') continue\n api "g:$n:1.0" } }`,
      TWO,
    ],
    ["a function defined below", `dependencies { api lib('a') }\nString lib(n) { return "g:$n:1.0" }`, ONE],
    ["a closure", `ext.lib = { n -> "g:$n:1.0" }\ndependencies { api lib('a') }`, ONE],
    ["a default", `def v = findProperty('v') ?: '1.0'\ndependencies { api "g:a:$v" }`, ONE],
    [
      "switch",
      `def v\nswitch ('b') { case 'a': v = '2'; break\n case 'b': v = '1.0'; break }\ndependencies { api "g:a:$v" }`,
      ONE,
    ],
    ["an unknown condition", `dependencies { if (os.linux) api 'g:a:1.0' else api 'g:b:1.0' }`, TWO],
    [
      "a rich version",
      `dependencies { api('g:a') { version { strictly '[1,2['; prefer '1.0' }; exclude group: 'x' } }`,
      ONE,
    ],
    ["one declaration inside another", `dependencies { api('g:a:1.0') { api 'g:b:1.0' } }`, TWO],
    ["strict shorthand", `dependencies { api 'g:a:1.0!!' }`, ONE],
    ["a constraint", `dependencies { api 'g:a'; constraints { api 'g:a:1.0'; api 'g:unused:1' } }`, ONE],
    ["afterEvaluate", `afterEvaluate { dependencies { api "g:a:$v" } }\next.v = '1.0'`, ONE],
    ["wrappers", `dependencies { api testFixtures('g:a:1.0'); api fg.deobf('g:b:1.0') }`, TWO],
    [
      "Spring's sets",
      `dependencyManagement { dependencies { dependency 'g:a:1.0'
      dependencySet(group: 'g', version: '1.0') { entry 'b' } } }\ndependencies { api 'g:a', 'g:b' }`,
      TWO,
    ],
    [
      "comments and strings",
      `/* dependencies { api 'x:y:1' } */ def s = '''dependencies { api "x:y:1" }'''
      def r = ~/["{]/; def t = $/ } /$\ndependencies { // api 'x:y:1'\n api 'g:a:1.0' }`,
      ONE,
    ],
    [
      "declarations that are not dependencies",
      `buildscript { dependencies { classpath 'x:y:1' } }
      tasks.named('shadowJar').configure { dependencies { include(dependency('x:y')) } }
      dependencies { api platform('x:bom:1'), files('a.jar'), fileTree(dir: 'libs'), gradleApi(), project(':gone')
        api name: 'local', ext: 'aar'; testImplementation sourceSets.main.output }`,
      [],
    ],
  ]
) {
  Deno.test(`Groovy: ${title}`, async () => {
    const found = await scan({ "build.gradle": script });
    assert.deepEqual([found.rows, found.findings], [rows, []]);
  });
}

for (
  const [configuration, category] of Object.entries({
    debugImplementation: "runtime",
    testCompileOnly: "dev",
    androidTestImplementation: "dev",
    integrationTestRuntimeOnly: "dev",
    developmentOnly: "dev",
    compileOnly: "build",
    kapt: "build",
    checkstyle: "build",
    latestImplementation: "runtime",
    shade: "runtime",
    fixtures: "dev",
  })
) {
  Deno.test(`${configuration} is ${category}`, async () => {
    const script =
      `configurations { testImplementation.extendsFrom fixtures }\ndependencies { ${configuration} 'g:a:1' }`;
    assert.deepEqual((await scan({ "build.gradle": script })).rows, [`g:a 1 ${category}`]);
  });
}

for (
  const [title, script, rows] of [
    ["an unknown notation", `dependencies {\n api mystery.thing\n}`, []],
    ["an unknown name", `dependencies {\n api "g:a-$mystery:1"\n}`, []],
    ["an unknown version", `dependencies {\n api "g:a:$mystery"\n}`, ["g:a null runtime"]],
    ["a version that depends on the machine", `def v = '1'; if (os.linux) v = '2'\ndependencies { api "g:a:$v" }`, [
      "g:a null runtime",
    ]],
    ["a loop over unknown items", `dependencies {\n mystery.each { api it }\n}`, []],
    ["no version at all", `dependencies {\n api 'g:a'\n}`, ["g:a null runtime"]],
    ["a variable in single quotes", `dependencies {\n api 'g:a:$v'\n}`, ["g:a null runtime"]],
    ["a placeholder version", `dependencies {\n api 'g:a:_'\n}`, ["g:a null runtime"]],
    ["a remote script", `\napply from: 'https://example.test/deps.gradle'`, []],

    ["endless recursion", `def f() {\n f(); f() }; f()`, []],
  ]
) {
  Deno.test(`Groovy warns of ${title}`, async () => {
    const found = await scan({ "build.gradle": script });
    assert.deepEqual([found.rows, places(found.findings)], [rows, ["unresolved build.gradle:2"]]);
  });
}

Deno.test("loops that spend the budget before any call give a finding", async () => {
  const items = `[${"1,".repeat(2000)}]`;
  const { findings } = await scan({ "build.gradle": `for (a in ${items}) for (b in ${items}) b` });
  assert.deepEqual(places(findings), ["unresolved build.gradle:1"]);
  assert.match(findings[0].message, /too many steps/);
});

Deno.test("a partly unknown string keeps its known parts, and is not taken as true", async () => {
  const script = `def a = "g:a:$mystery"\nversion = "$mystery-dev"
    dependencies { api a; if (version) api 'g:b:1.0' else api 'g:c:1.0' }`;
  const found = await scan({ "build.gradle": script });
  assert.deepEqual(found.rows, ["g:a null runtime", "g:b 1.0 runtime", "g:c 1.0 runtime"]);
  assert.match(found.findings[0].message, /the version of g:a is computed/);
});

Deno.test("a malformed script is reported with its line, and its declarations are kept", async () => {
  const found = await scan({ "build.gradle": `\ndependencies {\n api 'g:a:1.0'\n` });
  assert.deepEqual([found.rows, places(found.findings)], [ONE, ["unreadable build.gradle:2"]]);
});
