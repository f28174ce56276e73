import type { Build } from "./model/build.ts";
import { pluginRequest } from "./model/plugins.ts";
import { notationsIn } from "./notation.ts";
import { knownText } from "./script/values.ts";

/** The versions of the two plugins that give their own libraries a version. */
export interface PluginVersions {
  readonly kotlin?: string;
  readonly springBoot?: string;
}

/** From `plugins` blocks, `buildscript` classpaths and the dependencies of the build's own logic. */
export function pluginVersions(build: Build): PluginVersions {
  const own = [build.settings, ...build.root.family()].flatMap(({ facts }) => facts);
  const requested = own.flatMap((fact) => fact.path.at(-1) === "plugins" ? pluginRequest(fact) ?? [] : []);
  const classpath = [...own.filter(({ name }) => name === "classpath"), ...build.logic.facts.flat()]
    .flatMap(({ path, args, named }) => path.at(-1) === "dependencies" ? notationsIn(args, named) : [])
    .flatMap((notation) => notation.kind === "module" ? { id: notation.name, version: notation.version } : []);
  const versionOf = (pattern: RegExp): string | undefined => {
    const versions = new Set(
      [...requested, ...classpath].flatMap(({ id, version }) => version && pattern.test(id) ? version : []),
    );
    return versions.size === 1 ? knownText([...versions][0]) : undefined;
  };
  return {
    kotlin: versionOf(/^org\.jetbrains\.kotlin(?:\.(?:jvm|android|multiplatform|js)\b|:kotlin-gradle-plugin$)/),
    springBoot: versionOf(/^org\.springframework\.boot(?:$|:spring-boot-gradle-plugin$)/),
  };
}
