import { posix } from "node:path";
import type { InstalledCopy, RegistryContext, Release } from "../../plugin.ts";
import { configuredRegistry } from "./settings.ts";

/** The release's folder in `vendor`. It holds only the modules that the project imports. */
export async function installedCopy(release: Release, context: RegistryContext): Promise<InstalledCopy | undefined> {
  const { project } = context;
  const url = URL.parse(configuredRegistry(context));
  if (!url || release.source || !/^\d[\w.+-]*$/.test(release.version)) return undefined;
  const server = `${url.protocol === "https:" ? "" : "http_"}${url.host.replace(":", "_")}`;
  const folder = posix.join("vendor", server, url.pathname, release.name, release.version);
  if (!await project.exists(folder)) return undefined;
  // Deno renames files with long names or capitals. The list of published files leaves those out.
  const listed = (await project.json(`${folder}_meta.json`))?.at("manifest").entries() ?? [];
  const files = listed.map(([path]) => path.replace(/^\//, ""));
  return { kind: "folder", folder: posix.join(context.folder, folder), ...files.length > 0 && { files } };
}
