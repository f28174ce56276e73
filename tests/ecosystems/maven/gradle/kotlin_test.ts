import assert from "node:assert/strict";
import { scan } from "./support.ts";

const ONE = ["g:a 1.0 runtime"];
const TWO = [...ONE, "g:b 1.0 runtime"];

for (
  const [title, script, rows] of [
    [
      "named and positional parts",
      `dependencies { api(group = "g", name = "a", version = "1.0"); api("g", "b", "1.0") }`,
      TWO,
    ],
    ["by project", `val given: String by project\ndependencies { api("g:a:$given") }`, ONE],
    ["by extra", `buildscript { val v by extra("1.0") }\nval v: String by extra\ndependencies { api("g:a:$v") }`, ONE],
    [
      "extra by key",
      `extra["v"] = "1.0"\ndependencies { api("g:a:\${property("v")}"); "api"("g:b:\${extra["v"] as String}") }`,
      TWO,
    ],
    ["providers", `val v = providers.gradleProperty("given").get()\ndependencies { api("g:a:$v") }`, ONE],
    ["a default", `val v = properties["other"]?.let { "$it" } ?: "1.0"\ndependencies { api("g:a:$v") }`, ONE],
    ["a dot ends a template", `val v = "1"\ndependencies { api("g:a:$v.0") }`, ONE],
    [
      "loops",
      `dependencies { mapOf("a" to "1.0").forEach { (n, v) -> api("g:$n:$v") }\n for (n in listOf("b")) api("g:$n:1.0") }`,
      TWO,
    ],
    ["an object", `object V { const val a = "1.0" }\ndependencies { api("g:a:\${V.a}") }`, ONE],
    [
      "when",
      `val v = when ("b") { "a" -> "2"\n "b", "c" -> "1.0"\n else -> "3" }\ndependencies { api("g:a:$v") }`,
      ONE,
    ],
    ["a function", `fun lib(n: String, v: String = "1.0") = "g:$n:$v"\ndependencies { api(lib("a")) }`, ONE],
    ["a custom configuration", `val shade by configurations.creating\ndependencies { shade("g:a:1.0") }`, ONE],
    [
      "nested comments and raw strings",
      `/* /* */ dependencies { api("x:y:1") } */ val s = """\\"""\ndependencies { api("g:a:1.0") }`,
      ONE,
    ],
    [
      "kotlin(…)",
      `plugins { kotlin("jvm") version "2.1.0" }\ndependencies { testImplementation(kotlin("test")); api(kotlin("reflect", "2.0.0")) }`,
      [
        "org.jetbrains.kotlin:kotlin-reflect 2.0.0 runtime",
        "org.jetbrains.kotlin:kotlin-test 2.1.0 dev",
      ],
    ],
    [
      "multiplatform source sets",
      `kotlin { sourceSets {
        commonMain.dependencies { api("g:a:1.0"); implementation(npm("left-pad", "1.0.0")) }
        val jvmTest by getting { dependencies { implementation("g:b:1.0") } }
        getByName("jsTest").dependencies { implementation("g:c:1.0") } } }`,
      [...ONE, "g:b 1.0 dev", "g:c 1.0 dev"],
    ],
    [
      "test suites",
      `testing { suites { val slow by registering(JvmTestSuite::class) { dependencies { implementation("g:a:1.0") } } } }`,
      ["g:a 1.0 dev"],
    ],
  ]
) {
  Deno.test(`Kotlin: ${title}`, async () => {
    const found = await scan({ "build.gradle.kts": script, "gradle.properties": "given = 1.0 \n" });
    assert.deepEqual([found.rows, found.findings], [rows, []]);
  });
}
