import type { Package, RegistryContext } from "../../plugin.ts";
import { readCachedPom, readDownloadSources } from "./installed.ts";
import { type DeclaredRepository, LocalPoms } from "./manifest.ts";
import { modelRepositories, Models } from "./models.ts";
import { readMavenConfig } from "./properties.ts";
import { CENTRAL, type Remote, remotesFor, sourceRepositories } from "./repositories.ts";
import { readSettings, type Settings } from "./settings_xml.ts";

/** A package, with the version if a particular one is wanted. */
export type PackageQuery = Package & { readonly version?: string };

/** A package is private if a private repository could have it, unless Maven has downloaded it from a public one. */
export async function isPrivate(pkg: Package, context: RegistryContext): Promise<boolean> {
  if ((await loadSettings(context)).brokenFile) return true;
  const remotes = await loadRemotes(pkg, context);
  if (remotes.every(({ isPublic, url }) => isPublic || context.isOverride(url))) return false;
  const ids = await readDownloadSources(pkg.name, context.host);
  return !remotes.some(({ id, isPublic }) => isPublic && ids.includes(id));
}

/** The repositories that the settings and the build configure for a package, with mirrors applied. */
export async function loadRemotes(pkg: PackageQuery, context: RegistryContext): Promise<Remote[]> {
  const [settings, own] = await Promise.all([
    loadSettings(context),
    context.once("repositories", () => readProjectRepositories(context)),
  ]);
  // Continuing without the file's mirrors would send private names to Central.
  const hint = "fix it; `mvn validate` shows the faulty line";
  if (settings.brokenFile) {
    throw context.host.error(`${context.host.nativePath(settings.brokenFile)} cannot be read as XML`, hint);
  }
  const declared = pkg.source?.kind === "registry" ? sourceRepositories(pkg.source.registry, own) : [...own, CENTRAL];
  return remotesFor(pkg, declared, settings);
}

/** The `settings.xml` files, read once. */
export function loadSettings(context: RegistryContext): Promise<Settings> {
  return context.once("settings", () => readSettings(context.host));
}

/** The text of the project's top Gradle scripts; `undefined` unless Gradle alone builds it. */
export function readGradleScripts(context: RegistryContext): Promise<string | undefined> {
  return context.once("gradle", async () => {
    const { project } = context;
    const names = ["settings.gradle", "settings.gradle.kts", "build.gradle", "build.gradle.kts"];
    const texts = (await Promise.all(names.map((name) => project.text(name)))).filter((text) => text !== undefined);
    return texts.length > 0 && !await project.exists("pom.xml") ? texts.join("\n") : undefined;
  });
}

async function readProjectRepositories({ project, host }: RegistryContext): Promise<DeclaredRepository[]> {
  const local = new LocalPoms(project);
  const root = await local.read("pom.xml");
  if (!root) return [];
  const build = { local, poms: [], defined: await readMavenConfig(project, "") };
  return modelRepositories(await new Models((coordinates) => readCachedPom(coordinates, host), build).load(root));
}
