import { posix } from "node:path";
import { absolutePath } from "../../kit/mod.ts";
import { isWindows } from "./fs.ts";

/** Resolves paths, each native or in the plugins' form, to an absolute path in the plugins' form. */
export function toPluginPath(...paths: readonly string[]): string {
  // Any drive selects Windows' rules, and the current folder then replaces it.
  return isWindows() ? absolutePath("/C:", Deno.cwd(), ...paths) : posix.resolve(...paths);
}

/** Resolves paths, each native or in the plugins' form, to an absolute native path. */
export function toNativePath(...paths: readonly string[]): string {
  const path = toPluginPath(...paths);
  if (!isWindows()) return path;
  const [, volume, ...parts] = path.split("/");
  const [server, share] = volume.split(":");
  return `${share ? `\\\\${server}\\${share}` : volume}\\${parts.join("\\")}`;
}
