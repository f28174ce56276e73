import { posix } from "node:path";
import { absolutePath, relativePath } from "../../kit.ts";
import type { GitSource, RegistryContext } from "../../plugin.ts";
import { cargoHome } from "./settings.ts";
import { readWorkspace } from "./workspace.ts";

/** The crate's folder in Cargo's checkout of the commit, which is `<repository's name>-<hash>/<short commit id>`. */
export async function findCheckout(
  name: string,
  { url, commit }: GitSource,
  { host, project, folder, once }: RegistryContext,
): Promise<string | undefined> {
  const top = `${cargoHome(host)}/git/checkouts`;
  const wanted = host.repository(url)?.name.toLowerCase();
  const repositories = await once("cargo:checkouts", () => host.disk.list(top));
  for (const repository of repositories.filter((each) => each.name.replace(/-\w+$/, "").toLowerCase() === wanted)) {
    const short = (await host.disk.list(`${top}/${repository.name}`)).find((each) => commit?.startsWith(each.name));
    const checkout = short && `${top}/${repository.name}/${short.name}`;
    // Cargo writes `.cargo-ok` last.
    if (!checkout || !await host.disk.exists(`${checkout}/.cargo-ok`)) continue;
    const workspace = await readWorkspace({ ...project, folder }, relativePath(folder, checkout));
    const member = workspace?.members.find((each) => each.name === name);
    const found = member && absolutePath(folder, posix.dirname(member.file));
    if (`${found}/`.startsWith(`${checkout}/`)) return found;
  }
  return undefined;
}
