import { posix } from "node:path";
import { isWindows } from "./fs.ts";

// Plugins see POSIX paths on every system. On Windows the first part is the volume, and ends in a colon, which no file
// name can: `C:\app` is `/C:/app`, and `\\server\share\app` is `/server:share:/app`.

const VOLUME = /^(?:[a-z]|[^:]+:[^:]+):$/i;

/** Resolves paths, each native or in the plugins' form, to an absolute path in the plugins' form. */
export function toPluginPath(...paths: readonly string[]): string {
  if (!isWindows()) return posix.resolve(...paths);
  let volume: string | undefined;
  let parts: string[] = [];
  for (const path of paths.map(withVolumeAsOnePart)) {
    if (path.startsWith("/")) parts = [];
    for (const part of path.split("/")) {
      // A volume anywhere starts over, so that joining a folder and `D:/lib` gives the latter.
      if (VOLUME.test(part)) [volume, parts] = [part.length === 2 ? part.toUpperCase() : part, []];
      else if (part === "..") parts.pop();
      else if (part && part !== ".") parts.push(part);
    }
  }
  return volume ? ["", volume, ...parts].join("/") : toPluginPath(Deno.cwd(), ...paths);
}

/** Resolves paths, each native or in the plugins' form, to an absolute native path. */
export function toNativePath(...paths: readonly string[]): string {
  const path = toPluginPath(...paths);
  if (!isWindows()) return path;
  const [, volume, ...parts] = path.split("/");
  const [server, share] = volume.split(":");
  return `${share ? `\\\\${server}\\${share}` : volume}\\${parts.join("\\")}`;
}

function withVolumeAsOnePart(path: string): string {
  return path.replaceAll("\\", "/")
    .replace(/^\/\/[?.]\/(UNC\/)?/i, (_prefix, isShare) => isShare ? "//" : "")
    .replace(/^\/\/([^/:]+)\/([^/:]+)/, "$1:$2:");
}
