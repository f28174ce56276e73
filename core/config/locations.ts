import type { Env } from "../files/stamps.ts";

export function homeFolder(env: Env): string {
  return (Deno.build.os === "windows" && env.USERPROFILE) || env.HOME || env.USERPROFILE || "";
}

export function configFile(env: Env): string {
  return `${env.XDG_CONFIG_HOME || `${homeFolder(env)}/.config`}/study-deps/config.toml`;
}

/** Shells leave `~` alone after `=` and in quotes, and no shell reads a config file. */
export function expandHome(path: string, env: Env): string {
  return /^~(?:$|[\\/])/.test(path) ? homeFolder(env) + path.slice(1) : path;
}
