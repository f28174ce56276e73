import type { RegistryContext } from "../../../plugin.ts";
import { isPublicHost } from "../sources.ts";
import { indexesInList, indexesInTables, PYPI_INDEX, type Tool } from "./tool.ts";

/** Pipenv takes a package that names no index from the first source only. It fetches with pip. */
export async function readPipenv({ host, project }: RegistryContext, pip: Tool): Promise<Tool> {
  const pipfile = await project.toml("Pipfile");
  const lock = pipfile ? undefined : await project.json("Pipfile.lock");
  const [mirror] = indexesInList(host.env("PIPENV_PYPI_MIRROR"));
  const listed = indexesInTables(pipfile?.at("source") ?? lock?.at("_meta", "sources"));
  const sources = (listed.length > 0 ? listed : [pip.mirror ?? PYPI_INDEX])
    .map((index) => mirror && isPublicHost(index.url) ? mirror : index);
  const searchesAll = pipfile?.at("pipenv", "install_search_all_sources").boolean();
  return {
    indexes: [...mirror ? [mirror] : [], ...listed],
    mirror,
    hasLock: await project.exists("Pipfile.lock"),
    isMentioned: pipfile !== undefined,
    groups: () => [{ indexes: searchesAll ? sources : sources.slice(0, 1) }],
    goesOn: pip.goesOn,
  };
}
