import type { Declaration, Files, Host } from "../../../mod.ts";

export function readGradleProject(
  _manifest: string,
  _tree: Files,
  _host: Host,
  _wanted: string,
): Promise<Declaration[]> {
  return Promise.resolve([]);
}
