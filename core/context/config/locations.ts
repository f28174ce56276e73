import type { Env } from "../../io/files/fingerprints.ts";

export function homeFolder(env: Env): string {
  return (Deno.build.os === "windows" && env.USERPROFILE) || env.HOME || env.USERPROFILE || "";
}

/** A relative setting is passed over: it would make the project's own files the user's config. */
export function configFile(env: Env): string {
  const folder = [env.XDG_CONFIG_HOME ?? "", `${homeFolder(env)}/.config`].find(isAbsolute) ?? "/.config";
  return `${folder}/study-deps/config.toml`;
}

export function isAbsolute(path: string): boolean {
  return /^(?:[\\/]|[a-z]:[\\/])/i.test(path);
}

/** Shells leave `~` alone after `=` and in quotes, and no shell reads a config file. */
export function expandHome(path: string, env: Env): string {
  return /^~(?:$|[\\/])/.test(path) ? homeFolder(env) + path.slice(1) : path;
}
