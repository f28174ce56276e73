import type { Package, RegistryContext } from "../../plugin.ts";
import { cachedPom, downloadedFrom } from "./installed.ts";
import { LocalPoms } from "./lineage.ts";
import type { DeclaredRepository } from "./manifest.ts";
import { Models, repositoriesIn } from "./models.ts";
import { configuredProperties } from "./properties.ts";
import { CENTRAL, listedIn, type Remote, remotesFor } from "./repositories.ts";
import { readSettings, type Settings } from "./settings_xml.ts";

/** A package, and the version sought if there is one. */
export type Wanted = Package & { readonly version?: string };

/** A package that any private repository could hold is private, unless Maven once got it from a public one. */
export async function isPrivate(pkg: Package, context: RegistryContext): Promise<boolean> {
  if ((await settingsOf(context)).broken) return true;
  const remotes = await configuredRemotes(pkg, context);
  if (remotes.every(({ isPublic, url }) => isPublic || context.isOverride(url))) return false;
  const ids = await downloadedFrom(pkg.name, context.host);
  return !remotes.some(({ id, isPublic }) => isPublic && ids.includes(id));
}

/** The repositories that the settings and the build give a package, with mirrors applied. */
export async function configuredRemotes(pkg: Wanted, context: RegistryContext): Promise<Remote[]> {
  const [settings, own] = await Promise.all([
    settingsOf(context),
    context.once("repositories", () => projectRepositories(context)),
  ]);
  // Going on without its mirrors would send private names to Central.
  if (settings.broken) {
    throw context.host.error(
      `${settings.broken} cannot be read as XML`,
      "mend it; `mvn validate` shows the faulty line",
    );
  }
  const declared = pkg.source?.kind === "registry" ? listedIn(pkg.source.registry, own) : [...own, CENTRAL];
  return remotesFor(pkg, declared, settings);
}

/** The `settings.xml` files, read once. */
export function settingsOf(context: RegistryContext): Promise<Settings> {
  return context.once("settings", () => readSettings(context.host));
}

async function projectRepositories({ project, host }: RegistryContext): Promise<DeclaredRepository[]> {
  const local = new LocalPoms(project);
  const root = await local.at("pom.xml");
  if (!root) return [];
  const build = { local, poms: [], defined: await configuredProperties(project, "") };
  return repositoriesIn(await new Models((coordinates) => cachedPom(coordinates, host), build).of(root));
}
