import assert from "node:assert/strict";
import { readGradleProject } from "../../../../ecosystems/maven/gradle/tree.ts";
import { treeOf } from "../../../support/plugin.ts";

const SETTINGS = { "settings.gradle": "include 'core'" };
const CORE = { name: "g:core", version: "1.2" };
const UNVERSIONED = { name: "g:core", version: undefined };

for (
  const [title, files, expected, wanted = "g:core"] of [
    ["its own script", { "core/build.gradle": "group 'g'\nversion = '1.2'" }, [CORE]],
    ["gradle.properties", { "core/build.gradle": "", ...SETTINGS, "gradle.properties": "group=g\nversion=1.2" }, [
      CORE,
    ]],
    ["allprojects", {
      "core/build.gradle": "",
      ...SETTINGS,
      "build.gradle": "allprojects { group = 'g'; version = '1.2' }",
    }, [CORE]],
    [
      "not the root's own version",
      { "core/build.gradle": "group = 'g'", ...SETTINGS, "build.gradle": "version = '9'" },
      [UNVERSIONED],
    ],
    ["a name from the settings", {
      "build.gradle": "group = 'g'; version = '1.2'",
      "settings.gradle": "rootProject.name = 'core'",
    }, [CORE]],
    ["publishing properties", {
      "x/build.gradle": "",
      "x/gradle.properties": "GROUP=g\nVERSION_NAME=1.2\nPOM_ARTIFACT_ID=core",
    }, [CORE]],
    ["a publication", {
      "x/build.gradle.kts": `group = "g"\nversion = "1.2"\nbase { archivesName.set("core") }
        publishing { publications { create<MavenPublication>("m") { artifactId = base.archivesName.get() } } }`,
    }, [CORE]],
    ["coordinates", { "x/build.gradle.kts": `mavenPublishing { coordinates("g", "core", "1.2") }` }, [CORE]],
    ["a convention plugin", {
      "core/build.gradle": "plugins { id 'shared' }",
      ...SETTINGS,
      "buildSrc/src/main/groovy/shared.gradle": "group = 'g'\nversion = rootProject.file('version.txt').text.trim()",
      "version.txt": "1.2\n",
    }, [CORE]],
    ["a properties file", {
      "core/build.gradle":
        "def p = new Properties()\nfile('v.properties').withInputStream { p.load(it) }\ngroup = 'g'\nversion = p.v",
      "core/v.properties": "v=1.2",
    }, [CORE]],
    ["not the POM's name", {
      "core/build.gradle": "group = 'g'; version = '1.2'\npom { afterEvaluate { name = 'The Core' } }",
    }, [CORE]],
    ["its own archive name, not its parent's default", {
      "x/build.gradle": "group = 'g'; version = '1.2'; base.archivesName.set('core')",
      "settings.gradle": "include 'x'",
      "build.gradle": "subprojects { plugins.withId('java') { base.archivesName.set('other') } }",
    }, [CORE]],
    ["a group that is restored", {
      "core/build.gradle": "version = '1.2'\ntry { group = 'x' } finally { group = 'g' }",
    }, [CORE]],
    ["a project without a file", {
      "build.gradle": "project(':core') { group = 'g'; version = '1.2' }",
      ...SETTINGS,
    }, [{ ...CORE, directory: "core" }]],
    [
      "a Kotlin target",
      { "core/build.gradle.kts": `plugins { kotlin("multiplatform") }\ngroup = "g"\nversion = "1.2"` },
      [{ ...CORE, name: "g:core-jvm" }],
      "g:core-jvm",
    ],
    [
      "no default that an option replaces",
      { "core/build.gradle": "group = 'g'\nversion = findProperty('v') ?: '0.1'" },
      [UNVERSIONED],
    ],
    ["no version that a release changes", {
      "core/build.gradle": "group = 'g'; version = '1.2'\nif (!System.getenv('R')) version += '-dev'",
    }, [UNVERSIONED]],
    ["no version without the group", { "core/build.gradle": "version = '1.2'" }, [UNVERSIONED]],
    ["no name for another artifact without a group", { "other/build.gradle": "" }, [{
      ...UNVERSIONED,
      name: undefined,
    }]],
    ["the folder of a project that the root publishes", {
      "build.gradle":
        "group = 'g'; version = '1.2'\npublishing { publications { a(MavenPublication) { artifactId 'core' } } }",
      ...SETTINGS,
      "core/build.gradle": "",
    }, [{ ...CORE, directory: "core" }]],
    ["nothing for a root that only shares its name with a project", {
      "build.gradle": "subprojects { group = 'g'; version = '1.2' }",
      "settings.gradle": "rootProject.name = 'core'\ninclude 'core'",
      "core/build.gradle": "",
    }, []],
    ["a folder that is given as a child with a leading slash", {
      "lib/build.gradle": "group = 'g'; version = '1.2'",
      "settings.gradle": "include 'core'\nproject(':core').projectDir = new File(rootProject.projectDir, '/lib')",
    }, [CORE]],
    ["nothing for an applied script", { "core/publish.gradle": "group = 'g'", ...SETTINGS }, []],
    ["nothing for the settings", SETTINGS, []],
  ]
) {
  Deno.test(`a Gradle tree declares: ${title}`, async () => {
    assert.deepEqual(await readGradleProject(Object.keys(files)[0], treeOf(files), wanted), expected);
  });
}

Deno.test("gradle tree: a project that only groups others does not publish its parent's artifact", async () => {
  const tree = treeOf({
    "settings.gradle": "include ':core:jvm:bench'",
    "build.gradle": "",
    "core/build.gradle": "",
    "core/gradle.properties": "GROUP=g\nVERSION_NAME=1.2\nPOM_ARTIFACT_ID=core",
    "core/jvm/bench/build.gradle": "",
  });
  const names = async (file) => (await readGradleProject(file, tree, "g:core")).map(({ name }) => name);
  assert(!(await names("build.gradle")).includes("g:core"));
  assert.deepEqual(await names("core/build.gradle"), ["g:core"]);
});
