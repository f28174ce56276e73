import type { InstalledFolder, RegistryContext } from "../../plugin.ts";
import { nameProblem } from "./names.ts";

/** A module in vendor/modules.txt. */
interface Vendored {
  /** The path that it is imported by, which is its folder in `vendor`. */
  readonly path: string;
  /** `<module> <version>` of the release that was copied, after `replace`; or the folder that was copied. */
  readonly release: string;
  readonly packages: string[];
}

/** The release's folder in `vendor`, without the other modules that are inside it. */
export async function findVendored(
  name: string,
  version: string,
  { project, folder, once }: RegistryContext,
): Promise<InstalledFolder | undefined> {
  const modules = await once("go:vendor", async () => parseModules(await project.text("vendor/modules.txt") ?? ""));
  const own = modules.find(({ release }) => release === `${name} ${version}`);
  if (!own) return undefined;
  const others = modules.filter((other) => other !== own).flatMap(({ path, packages }) => [path, ...packages]);
  // An older release of the parent module may still have a package where this module now starts.
  if (others.includes(own.path) || !await project.exists(`vendor/${own.path}`)) return undefined;
  const inside = others.filter((path) => path.startsWith(`${own.path}/`)).map((path) =>
    path.slice(own.path.length + 1)
  );
  return { kind: "folder", folder: `${folder}/vendor/${own.path}`, exclude: [...new Set(inside)] };
}

/** The modules that have packages in `vendor`. Each starts with `# <module> <version> [=> <replacement>]`. */
function parseModules(text: string): Vendored[] {
  const modules: Vendored[] = [];
  for (const line of text.split("\n")) {
    const [first, ...words] = line.trim().split(/\s+/);
    const release = words.slice(words.indexOf("=>") + 1).join(" ");
    if (first === "#") modules.push({ path: words[0] ?? "", release, packages: [] });
    else if (first && !first.startsWith("#")) modules.at(-1)?.packages.push(first);
  }
  return modules.filter(({ path, packages }) => packages.length > 0 && !nameProblem(`vendor.test/${path}`));
}
