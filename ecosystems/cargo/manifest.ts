import type { Category, Data, Source } from "../../plugin.ts";
import { nameProblem } from "./names.ts";
import { gitSource, registrySource } from "./sources.ts";
import { explicitRequirement } from "./versions.ts";

/** What one entry of a dependency table, `[patch]` or `[replace]` asks for. */
export interface Requirement {
  /** The crate's published name. */
  readonly name: string;
  readonly requirement?: string;
  readonly source?: Source;
  /** Its folder, for a local crate. */
  readonly path?: string;
  /** Whether it follows a git branch. */
  readonly followsBranch: boolean;
}

/** An entry of one of a package's dependency tables. */
export interface Entry {
  /** Its key in the table, which differs from the crate's name if it is renamed. */
  readonly key: string;
  /** The path of its key in the manifest. */
  readonly keys: readonly string[];
  readonly category: Category;
  /** The requirement, or the reason why it cannot be read. */
  readonly request: Requirement | string;
  /** Whether it comes from `[workspace.dependencies]`, where paths are relative to the workspace's root. */
  readonly isInherited: boolean;
}

/** An entry of `[patch]` or `[replace]`. */
export interface Override {
  readonly file: string;
  /** The path of its key in the file, which starts with `patch` or `replace`. */
  readonly keys: readonly string[];
  /** The name or address of the source that is patched, or the version that is replaced. */
  readonly target: string;
  readonly request: Requirement;
}

const TABLES: readonly (readonly [string, Category])[] = [
  ["dependencies", "runtime"],
  ["dev-dependencies", "dev"],
  ["dev_dependencies", "dev"],
  ["build-dependencies", "build"],
  ["build_dependencies", "build"],
];

/** The `[package]` table, which was once called `[project]`. */
export function packageTable(manifest: Data): Data {
  return manifest.at(manifest.at("package").exists ? "package" : "project");
}

/** A package's dependencies for every target. `shared` is the root's `[workspace.dependencies]`. */
export function dependencyEntries(manifest: Data, shared: Data): Entry[] {
  const scopes = [[], ...manifest.at("target").entries().map(([target]) => ["target", target])];
  return scopes.flatMap((scope) =>
    TABLES.flatMap(([table, category]) =>
      manifest.at(...scope, table).entries().map(([key, value]) => {
        const isInherited = value.at("workspace").boolean() === true;
        const request = isInherited && !shared.at(key).exists
          ? "it is inherited, but no [workspace.dependencies] declares it"
          : readRequest(key, isInherited ? shared.at(key) : value);
        return { key, keys: [...scope, table, key], category, request, isInherited };
      })
    )
  );
}

/** The `[patch]` and `[replace]` entries of a root manifest or a configuration file. */
export function overridesIn({ file, data }: { file: string; data: Data }): Override[] {
  const patches = data.at("patch").entries().flatMap(([target, table]) =>
    table.entries().map(([key, value]) => ({ keys: ["patch", target, key], target, request: readRequest(key, value) }))
  );
  const replacements = data.at("replace").entries().map(([key, value]) => {
    const [name, target = ""] = key.slice(key.lastIndexOf("#") + 1).split(/[:@]/);
    return { keys: ["replace", key], target, request: readRequest(name, value) };
  });
  return [...patches, ...replacements].flatMap(({ keys, target, request }) =>
    typeof request === "string" ? [] : [{ file, keys, target, request }]
  );
}

/** `<name>-<version>` of each release on crates.io that patch-crate or cargo-patch copies to `target/patch`. */
export function patchedCopies(overrides: readonly Override[]): Set<string> {
  const ofCratesIo = overrides.filter(({ keys: [table], target }) => table === "replace" || !registrySource(target));
  return new Set(ofCratesIo.flatMap(({ request }) => request.path?.match(/(?:^|\/)target\/patch\/([^/]+)/)?.[1] ?? []));
}

function readRequest(key: string, value: Data): Requirement | string {
  const field = (name: string): string | undefined => value.at(name).text();
  const version = value.isTable ? value.at("version") : value;
  const written = version.string();
  if (version.exists && written === undefined) return "its version is not a string";
  const name = field("package") ?? key;
  const problem = nameProblem(name);
  if (problem) return problem;
  const git = field("git");
  const registry = field("registry") ?? field("registry-index");
  return {
    name,
    requirement: written?.trim() ? explicitRequirement(written) : undefined,
    source: git ? gitSource(git, field) : registry ? registrySource(registry) : undefined,
    path: value.at("path").string()?.replaceAll("\\", "/"),
    followsBranch: git !== undefined && !field("rev") && !field("tag"),
  };
}
