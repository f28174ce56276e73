import type { RegistryContext } from "../../plugin.ts";
import { filesInHtml, type IndexFile } from "./index_files.ts";
import { filePath, fileUrl } from "./sources.ts";

/** The files on a page on disk, or else in a folder. */
function listFolder(path: string, page: string, { host, once }: RegistryContext): Promise<IndexFile[]> {
  return once(fileUrl(page), async () => {
    const html = await host.disk.text(page);
    if (html !== undefined) return filesInHtml(html, fileUrl(page));
    return (await host.disk.list(path)).map(({ name }) => ({ name, url: fileUrl(`${path}/${name}`), checksums: [] }));
  });
}

/** The files of an index on disk that may be a package's. A lockfile does not say if it is flat, so both are tried. */
export async function listLocalFiles(url: string, name: string, context: RegistryContext): Promise<IndexFile[]> {
  const path = filePath(url);
  if (/\.html?$/.test(path)) return await listFolder(path, path, context);
  const folders = [path, `${path}/${name}`];
  return (await Promise.all(folders.map((folder) => listFolder(folder, `${folder}/index.html`, context)))).flat();
}
