import type { GradleProject } from "./model/project.ts";
import { type Fact, Section } from "./model/section.ts";
import { fromText, type Module, type Notation, notationsIn } from "./notation.ts";
import { textOf, UNKNOWN } from "./script/values.ts";

/** What Spring's dependency-management plugin is told. */
export interface SpringManagement {
  /** The versions that the build sets itself, which beat any BOM's. */
  readonly versions: ReadonlyMap<string, string>;
  /** The imported BOMs, strongest first. */
  readonly boms: readonly Module[];
}

export function springManagement({ facts, plugins }: GradleProject, bootVersion: string | undefined): SpringManagement {
  const own = facts.filter(({ path }) => /^dependencyManagement/i.test(path[0] ?? ""));
  const modules = (fact: Fact): Module[] => managedBy(fact).filter((notation) => notation.kind === "module");
  const boot: Module = {
    kind: "module",
    name: "org.springframework.boot:spring-boot-dependencies",
    version: bootVersion ?? UNKNOWN,
  };
  const usesBoot = plugins.ids.has("spring-boot") ||
    (plugins.ids.has("org.springframework.boot") && plugins.ids.has("io.spring.dependency-management")) ||
    facts.some(({ args: [arg] }) => arg instanceof Section && arg.path.at(-1) === "BOM_COORDINATES");
  const stated = own.filter(({ name }) => name.startsWith("dependency")).flatMap(modules);
  const imported = own.flatMap((fact) => fact.name === "mavenBom" ? modules(fact) : []);
  return {
    versions: new Map(stated.map(({ name, version }) => [name, version ?? UNKNOWN])),
    boms: [...imported.reverse(), ...(usesBoot ? [boot] : [])],
  };
}

function managedBy({ name, args, named, inner }: Fact): Notation[] {
  if (name !== "dependencySet") return notationsIn(args, named);
  const [group, version] = args.length > 0
    ? textOf(args[0]).split(":")
    : [named.get("group"), named.get("version")].map(textOf);
  return inner.filter((fact) => fact.name === "entry").map((entry) =>
    fromText(`${group}:${textOf(entry.args[0])}:${version}`)
  );
}

/**
 * The build's property, such as `jackson-bom.version`, that seems to replace a BOM's version of this module.
 * BOMs name such properties after the module's group or artifact.
 */
export function overridingProperty(project: GradleProject, name: string): string | undefined {
  const parts = name.split(/[.:-]/);
  const stems = parts.flatMap((part, index) => [part, `${part}-${parts[index + 1]}`]);
  return stems.flatMap((stem) => [`${stem}.version`, `${stem}-bom.version`, `${stem}2.version`]).find((key) =>
    project.property(key) !== undefined
  );
}
