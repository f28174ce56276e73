/** The files that mark a Gradle build. */
export const GRADLE_FILES = ["build.gradle", "build.gradle.kts", "settings.gradle", "settings.gradle.kts"];

const ID = /^[\w-]+(?:\.[\w-]+)*$/;

// A version suffix that names the platform or toolchain of a build, such as `-jre`, `.jre11` or `-groovy-4.0`.
const PLATFORM_SUFFIX =
  /[.-](?:android|jakarta|javax|incubating|(?:jre|jdk|java|jvm)-?\d{0,2}|(?:groovy|scala|kotlin|hadoop|spark)[_-]?\d[\d.]{0,8})(?=$|-)/i;

/** Why the text is not a valid `group:artifact`, if it is not. */
export function nameProblem(name: string): string | undefined {
  const parts = name.split(":");
  if (parts.length !== 2) return "a Maven name is group:artifact, such as com.google.guava:guava";
  return parts.every((part) => ID.test(part))
    ? undefined
    : "a Maven group or artifact may contain only letters, digits, `_`, `-` and single dots";
}

/** Cross-built artifacts carry a suffix (`_2.13`, `-jvm`) that their tags lack. */
export function tagNames(name: string): string[] {
  const artifact = name.slice(name.indexOf(":") + 1);
  const plain = artifact.replace(/(?:_sjs\d|_native0\.\d)?_(?:2\.\d\d?|3)$|-jvm$/, "");
  return [...new Set([name, artifact, plain])];
}

/** The version without its platform suffix, if it has one. */
export function versionSpellings(version: string): string[] {
  const plain = version.replace(PLATFORM_SUFFIX, "");
  return plain === version || !plain ? [] : [plain];
}
