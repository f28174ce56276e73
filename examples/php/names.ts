export const MANIFEST = "composer.json";
export const LOCK = "composer.lock";

export function nameProblem(name: string): string | undefined {
  return /^[a-z0-9][\w.-]*\/[a-z0-9][\w.-]*$/i.test(name) ? undefined : "Composer's names are `<vendor>/<package>`";
}

/** Whether a requirement is on PHP itself, an extension, a system library or Composer, which have no source here. */
export function isPlatform(name: string): boolean {
  return /^(?:(?:php|composer)(?:-[a-z0-9-]+)?|hhvm|(?:ext|lib)-[^/]+)$/i.test(name);
}

/** Drops a leading `v`. Composer treats `v1.2.0` and `1.2.0` as the same version. */
export function plainVersion(version: string): string {
  return version.replace(/^v(?=\d)/i, "");
}

/** The branch that a version such as `dev-main` or `2.x-dev` follows. */
export function branchName(version: string): string | undefined {
  return /^dev-(.+)$/i.exec(version)?.[1] ?? /^(v?[\d.]+\.x)-dev$/i.exec(version)?.[1];
}
