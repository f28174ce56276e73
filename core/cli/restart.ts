import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { debug } from "../util/mod.ts";
import { launch } from "./launch.ts";

const PERMISSIONS = ["read", "write", "net", "env", "sys", "run", "ffi", "import"] as const;

/**
 * Deno runs a `jsr:` specifier as a part of the project in the working folder, and so looks for our libraries in that
 * project's node_modules, or asks its registry. This runs `entry` again without the project, before any is loaded.
 * It returns if it cannot: a linked checkout needs its deno.json, and the new process must gain no permission.
 */
export async function restartOutsideProject(entry: string): Promise<void> {
  const permissions = PERMISSIONS.map((name) => Deno.permissions.querySync({ name }));
  if (entry.startsWith("file:") || permissions.some(({ state, partial }) => state !== "granted" || partial)) return;
  try {
    removeStrayLock();
  } catch (error) {
    debug("removing the deno.lock that Deno wrote for this command", error);
  }
  await launch(Deno.execPath(), entry, Deno.args);
}

/**
 * Before it runs a JSR package, Deno writes a deno.lock beside package.json, which a scan would take for the project's.
 * It is removed only if this run wrote it, it locks nothing but this command, and the project has no deno.json.
 */
function removeStrayLock(): void {
  let folder = Deno.cwd();
  for (; !existsSync(join(folder, "deno.lock")); folder = dirname(folder)) if (folder === dirname(folder)) return;
  const file = join(folder, "deno.lock");
  if (["deno.json", "deno.jsonc"].some((name) => existsSync(join(folder, name)))) return;
  if (Number(Deno.statSync(file).mtime) < performance.timeOrigin) return;
  // `workspace` only repeats package.json.
  const { version: _, workspace: __, specifiers, jsr, ...others } = JSON.parse(Deno.readTextFileSync(file));
  const counts = [specifiers, jsr, others].map((section) => Object.keys(section ?? {}).length);
  if (counts.join() === "1,1,0") Deno.removeSync(file);
}
