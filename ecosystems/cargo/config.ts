import { posix } from "node:path";
import type { Data, Files, Host } from "../../plugin.ts";

/** One of Cargo's configuration files. */
export interface Config {
  /** Its path: relative to the project if it is in it or above it. */
  readonly file: string;
  readonly data: Data;
  /** Whether it is the user's own, in Cargo's home, and so no stranger's text. */
  readonly isUsers: boolean;
}

/** The folder of Cargo's settings and caches. */
export function cargoHome(host: Host): string {
  return posix.resolve(host.env("CARGO_HOME") ?? `${host.home}/.cargo`);
}

/** The configuration files that apply in `folder`, nearest first. */
export async function readConfigs(project: Files, folder: string, host: Host): Promise<Config[]> {
  const home = cargoHome(host);
  const nearby = ["", ...folder.split("/").filter(Boolean)].map((_, depth) => `${"../".repeat(depth)}.cargo`);
  const folders = [...nearby.filter((near) => posix.resolve(folder, near) !== home), home];
  const configs = await Promise.all(folders.map(async (each) => {
    const isUsers = each === home;
    const found = await readSettingsFile(isUsers ? host.disk : project, `${each}/config`);
    return found ? [{ ...found, isUsers }] : [];
  }));
  return configs.flat();
}

/** Reads `<stem>` or `<stem>.toml`. Where both exist, Cargo takes the older name. */
export async function readSettingsFile(files: Files, stem: string): Promise<{ file: string; data: Data } | undefined> {
  const file = await files.exists(stem) ? stem : `${stem}.toml`;
  const data = await files.toml(file);
  return data && { file, data };
}
