import assert from "node:assert/strict";
import { findGradleRoot } from "../../../../ecosystems/maven/gradle/workspace.ts";
import maven from "../../../../ecosystems/maven/mod.ts";
import { machine } from "../../../support/plugin.ts";
import { places, rowsOf, scan } from "./support.ts";

const uses = (name) => `dependencies { api("g:${name}:1") }`;

for (
  const [title, files, names] of [
    ["renamed folders and build files", {
      "settings.gradle": `include 'a', ':x:b'\nproject(':a').projectDir = new File(rootDir, 'libs/a')
        rootProject.children.each { it.buildFileName = "\${it.name}.gradle" }`,
      "libs/a/a.gradle": uses("a"),
      "x/b/build.gradle.kts": uses("b"),
      "stray/build.gradle": uses("stray"),
    }, ["a", "b"]],
    ["projects found by listing a folder", {
      "settings.gradle": `file('mods').eachDir { include "mods:$it.name" }`,
      "mods/a/build.gradle": uses("a"),
    }, ["a"]],
    ["projects configured from the root", {
      "settings.gradle": `include 'a', 'b'`,
      "build.gradle": `subprojects { dependencies { api "g:$project.name:1" } }\nproject(':a') { ${uses("c")} }
        configure(allprojects.findAll { it.name == 'b' }) { dependencies { api "g:$project.name-only:1" } }`,
    }, ["a", "b-only", "b", "c"]],
    ["applied scripts, even in a circle", {
      "build.gradle": `apply from: "$rootDir/gradle/v.gradle"\ndependencies { api "g:a:$v" }`,
      "gradle/v.gradle": `apply from: 'gradle/v.gradle'\next.v = file('VERSION').text.trim()`,
      "VERSION": "1\n",
    }, ["a"]],
    ["a catalog with bundles and rich versions", {
      "build.gradle.kts":
        `dependencies { api(libs.bundles.two); api(libs.c.d); api(libs.c); api("g:e:\${libs.versions.v.get()}") }`,
      "gradle/libs.versions.toml":
        `[versions]\nv = { strictly = "[1,2[", prefer = "1" }\n[bundles]\ntwo = ["a", "b"]\n[libraries]
        a = "g:a:1"\nb = { module = "g:b", version.ref = "v" }\nc = { group = "g", name = "c", version = { require = "1" } }
        c_d = "g:d:1"\nunused = "g:unused:1"`,
    }, ["a", "b", "c", "d", "e"]],
    ["catalogs in the settings", {
      "settings.gradle.kts": `dependencyResolutionManagement { versionCatalogs {
        create("own") { version("v", "1"); library("a", "g", "a").versionRef("v"); bundle("all", listOf("a")) }
        create("other") { from(files("other.toml")); version("v", "1") } } }`,
      "other.toml": `[versions]\nv = "2"\n[libraries]\nb = { module = "g:b", version.ref = "v" }`,
      "build.gradle.kts": `dependencies { api(own.bundles.all); api(other.b) }`,
    }, ["a", "b"]],
    ["constants and helpers in buildSrc", {
      "buildSrc/build.gradle.kts": uses("tool"),
      "buildSrc/src/main/kotlin/Libs.kt": `object Libs { object A { const val core = "g:a:\${Versions.A}" } }
        fun DependencyHandler.more() { add("api", "g:b:1") }`,
      "buildSrc/src/main/java/Versions.java": `public class Versions { public static final String A = "1"; }`,
      "build.gradle.kts": `dependencies { api(Libs.A.core); more() }`,
    }, ["a", "b"]],
    ["convention plugins", {
      "settings.gradle.kts": `pluginManagement { includeBuild("logic") }`,
      "logic/build.gradle.kts":
        `gradlePlugin { plugins { register("b") { id = "shop.b"; implementationClass = "x.B" } } }`,
      "logic/src/main/kotlin/shop.a.gradle.kts": uses("a"),
      "logic/src/main/kotlin/shop.unused.gradle.kts": uses("unused"),
      "logic/src/main/kotlin/B.kt": `class B : Plugin<Project> { override fun apply(target: Project) { with(target) {
        apply(plugin = "java")\n dependencies { "api"(libs.findLibrary("b").get()) } } } }`,
      "gradle/libs.versions.toml": `[libraries]\nb = "g:b:1"`,
      "build.gradle.kts": `plugins { shop.a\n id("shop.b")\n id("shop.unused") apply false }`,
    }, ["a", "b"]],
    ["an included build's modules are internal", {
      "settings.gradle": `includeBuild 'b'`,
      "b/build.gradle": `group = 'g'`,
      "build.gradle": uses("a") + "\n" + uses("b"),
    }, ["a"]],
    ["a platform project", {
      "settings.gradle": `include 'bom'`,
      "bom/build.gradle": `dependencies { constraints { api 'g:a:1' } }`,
      "build.gradle": `dependencies { api platform(project(':bom')); api 'g:a' }`,
    }, ["a"]],
    ["versions kept by plugins", {
      "build.gradle": `dependencies { api 'g:a', 'g:b:_' }`,
      "versions.lock": "g:a:1 (1 constraints: 0a0b)",
      "versions.properties": "version.g..b=1",
    }, ["a", "b"]],
  ]
) {
  Deno.test(`a build with ${title}`, async () => {
    const found = await scan(files);
    assert.deepEqual([found.rows, found.findings], [names.map((name) => `g:${name} 1 runtime`).sort(), []]);
  });
}

function cachedBom(group, artifact, version, managed) {
  const entries = Object.entries(managed)
    .map(([name, at]) =>
      `<dependency><groupId>g</groupId><artifactId>${name}</artifactId><version>${at}</version></dependency>`
    );
  return {
    [`.m2/repository/${group.replaceAll(".", "/")}/${artifact}/${version}/${artifact}-${version}.pom`]:
      `<project><groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version>
      <dependencyManagement><dependencies>${entries.join("")}</dependencies></dependencyManagement></project>`,
  };
}

const BOOT = `plugins { id 'org.springframework.boot' version '3.0.0'\n id 'io.spring.dependency-management' }\n`;
for (
  const [title, script, version] of [
    ["the highest of two platforms", `dependencies { api platform('g:low:1'), platform('g:high:1') }`, "10"],
    ["an enforced platform", `dependencies { api enforcedPlatform('g:low:1'), platform('g:high:1') }`, "9"],
    ["no platform of the tests", `dependencies { testImplementation platform('g:low:1') }`, null],
    ["no platform that cannot be read", `dependencies { api platform('g:gone:1') }`, null],
    ["Spring Boot's BOM", BOOT, "3"],
    [
      "Spring's last import",
      `${BOOT}dependencyManagement { imports { mavenBom 'g:high:1'; mavenBom 'g:low:1' } }`,
      "9",
    ],
    ["no BOM whose property is replaced", `${BOOT}ext['a.version'] = '4'`, null],
  ]
) {
  Deno.test(`a missing version comes from ${title}`, async () => {
    const home = {
      ...cachedBom("g", "low", "1", { a: "9" }),
      ...cachedBom("g", "high", "1", { a: "10" }),
      ...cachedBom("org.springframework.boot", "spring-boot-dependencies", "3.0.0", { a: "3" }),
    };
    using made = machine(maven, { files: { "build.gradle": `${script}\ndependencies { api 'g:a' }` }, home });
    const found = await made.scan();
    assert.deepEqual([rowsOf(found), found.findings.length], [[`g:a ${version} runtime`], version ? 0 : 1]);
  });
}

for (
  const [block, registry] of [
    [`repositories { google(); mavenCentral(); mavenLocal(); maven { url "$rootDir/repo" } }`, undefined],
    [`publishing { repositories { maven { url 'https://out.example.test' } } }`, undefined],
    [
      `repositories { maven { url = uri("https://me:$secret@in.example.test/m2/?key=1") }; mavenCentral() }`,
      "https://in.example.test/m2 https://repo.maven.apache.org/maven2",
    ],
    [`repositories { maven { url companyRepository } }`, "${unknown}"],
  ]
) {
  Deno.test(`the source for ${block}`, async () => {
    const { dependencies } = await scan({ "build.gradle": `${block}\n${uses("a")}` });
    assert.equal(dependencies[0].source?.registry, registry);
  });
}

Deno.test("a script's values never come from outside the project", async () => {
  const files = { "app/build.gradle": `dependencies { api "g:a:\${file('../outside').text}" }`, "outside": "1" };
  using made = machine(maven, { files });
  const project = made.project("app");
  assert.deepEqual(rowsOf(await made.ecosystem.scan(project)), ["g:a null runtime"]);
  assert.deepEqual(places(project.findings), ["unresolved build.gradle:1"]);
});

Deno.test("the root is the nearest settings, if they include the project", async () => {
  const builds = Object.fromEntries(
    ["libs/a", "stray", "own", "buildSrc"].map((folder) => [`${folder}/build.gradle`, ""]),
  );
  const settings = `include 'a', 'own'\nproject(':a').projectDir = file('libs/a')`;
  using made = machine(maven, { files: { ...builds, "settings.gradle": settings, "own/settings.gradle": "" } });
  const roots = await Promise.all(
    ["libs/a", "stray", "own", "buildSrc", ""].map((folder) => findGradleRoot(made.project(folder))),
  );
  assert.deepEqual(roots, ["../..", undefined, undefined, undefined, undefined]);
});
