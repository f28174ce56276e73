const YARN_MIRROR = "registry.yarnpkg.com";

let address: Promise<string> | undefined;

/** The address of npm's public registry, without a final slash. */
export function publicRegistry(): Promise<string> {
  // Passing empty settings keeps the library from reading the .npmrc files and environment of this process.
  return address ??= import("registry-auth-token/registry-url.js")
    .then((library) => library.default("", {}).replace(/\/$/, ""));
}

/** Whether the address is on npm's public registry, or on Yarn's mirror of it. */
export async function isPublicRegistry(url: string): Promise<boolean> {
  const host = URL.parse(url)?.host;
  return host === YARN_MIRROR || host === new URL(await publicRegistry()).host;
}
