import assert from "node:assert/strict";
import maven from "../../../ecosystems/maven/mod.ts";
import { machine } from "../../support/plugin.ts";

const LOCAL = ".m2/repository/io/acme/wire";
const JAR = `${LOCAL}/1.0/wire-1.0-sources.jar`;
const ORIGINS = `${LOCAL}/1.0/_remote.repositories`;
const GRADLE = ".gradle/caches/modules-2/files-2.1/io.acme/wire/1.0";
const GRADLE_JAR = `${GRADLE}/b2/wire-1.0-sources.jar`;

for (
  const [title, home, expected, version = "1.0"] of [
    ["Maven's cache", { [JAR]: "", [ORIGINS]: "wire-1.0-sources.jar>central=\n" }, JAR],
    ["Gradle's cache", { [`${GRADLE}/a1/wire-1.0.jar`]: "", [GRADLE_JAR]: "" }, GRADLE_JAR],
    ["only the classes", { [`${LOCAL}/1.0/wire-1.0.jar`]: "" }, undefined],
    ["a local build", { [JAR]: "", [ORIGINS]: "wire-1.0-sources.jar>=\n" }, undefined],
    ["a snapshot", { [`${LOCAL}/1-SNAPSHOT/wire-1-SNAPSHOT-sources.jar`]: "" }, undefined, "1-SNAPSHOT"],
  ]
) {
  Deno.test(`maven installedCopy: ${title}`, async () => {
    using made = machine(maven, { home });
    const copy = await made.ecosystem.installedCopy({ name: "io.acme:wire", version }, made.context);
    assert.deepEqual(copy, expected && { kind: "archive", file: `${made.context.host.home}/${expected}` });
  });
}
