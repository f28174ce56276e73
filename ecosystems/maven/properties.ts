import { posix } from "node:path";
import type { Files } from "../../plugin.ts";
import type { Coordinates } from "./coordinates.ts";
import type { Pom } from "./manifest.ts";

/** Replaces each `${name}` that has a value, and leaves the others as they are. */
export type Expand = (text: string) => string;

/** Properties that are set with `-D` options. */
export type Definitions = ReadonlyMap<string, string>;

const REFERENCE = /\$\{([^${}]*)\}/g;
/** How deep properties may refer to other properties, so that a long chain cannot overflow the stack. */
export const MAX_PROPERTY_DEPTH = 32;
/** How many characters one expansion may insert. Properties that repeat each other grow exponentially. */
export const MAX_EXPANDED_LENGTH = 2048;
/** How many levels of a `${project.a.b.c}` path are looked up. */
const MAX_FIELD_DEPTH = 8;

/** Makes an {@linkcode Expand} from `lookUp`. A reference that is circular or over a limit stays unexpanded. */
export function expander(lookUp: (name: string) => string | undefined): Expand {
  const values = new Map<string, string | undefined>();

  function resolve(name: string, depth: number): string | undefined {
    if (values.has(name) || depth > MAX_PROPERTY_DEPTH) return values.get(name);
    values.set(name, undefined);
    const written = lookUp(name);
    if (written !== undefined) values.set(name, expand(written, depth + 1));
    return values.get(name);
  }

  function expand(text: string, depth: number): string {
    let room = MAX_EXPANDED_LENGTH;
    return text.replace(REFERENCE, (reference, name: string) => {
      const value = resolve(name, depth);
      if (value === undefined || value.length > room) return reference;
      room -= value.length;
      return value;
    });
  }
  return (text) => expand(text, 0);
}

/** The first `${name}` left in the text. */
export function firstReference(text: string): string | undefined {
  return text.match(REFERENCE)?.[0];
}

/**
 * Expands as Maven does for the first POM of `lineage`; `project` is the one that `${project.…}` describes.
 * The environment is never read: an untrusted POM could put a secret into an address.
 */
export function pomExpander(lineage: readonly Pom[], defined?: Definitions, project: Pom = lineage[0]): Expand {
  const ancestry = lineage.slice(lineage.indexOf(project));

  function field(path: string): string | undefined {
    if (path === "artifactId") return project.artifact;
    if (path === "groupId") return ancestry.find((pom) => pom.group)?.group;
    if (path === "version") return ancestry.find((pom) => pom.version)?.version;
    if (path === "parent.version") return project.parent?.version || ancestry[1]?.version;
    return ancestry.map((pom) => pom.root.textAt(...path.split(".", MAX_FIELD_DEPTH))).find(Boolean);
  }

  return expander((name) => {
    const path = /^(?:project|pom)\.(.+)/.exec(name)?.[1];
    return (path && field(path)) ?? defined?.get(name) ??
      lineage.find((pom) => pom.properties.has(name))?.properties.get(name)?.text ?? field(name);
  });
}

export function expandCoordinates({ group, artifact, version }: Coordinates, expand: Expand): Coordinates {
  return { group: expand(group), artifact: expand(artifact), version: expand(version) };
}

/** The properties that `-Dname=value` options set. */
export function definedProperties(options: string): Map<string, string> {
  const text = options.replace(/^[ \t]*#.*/gm, "");
  const definitions = text.matchAll(/(?<!\S)"?(?:-D\s*|--define[\s=]+)([\w.-]+)(?:=(?:"([^"\n]*)"|([^\s"]*)))?/g);
  return new Map(definitions.map(([, name, quoted, plain]) => [name, quoted ?? plain ?? "true"]));
}

/** The properties defined by the nearest `.mvn/maven.config`, in `folder` or above it. */
export async function readMavenConfig(files: Files, folder: string): Promise<Map<string, string>> {
  const parts = folder.split("/");
  for (let length = parts.length; length >= 0; length--) {
    const file = posix.join(...parts.slice(0, length), ".mvn/maven.config");
    if (await files.exists(file)) return definedProperties(await files.text(file) ?? "");
  }
  return new Map();
}
