const YARN_MIRROR = "registry.yarnpkg.com";

let address: Promise<string> | undefined;

/** The address of npm's public registry, without a final slash. */
export function publicRegistry(): Promise<string> {
  // Given settings of its own, even empty ones, the library does not look at this process's.
  return address ??= import("registry-auth-token/registry-url.js")
    .then((library) => library.default("", {}).replace(/\/$/, ""));
}

/** Whether the address is on npm's public registry, or on Yarn's name for it. */
export async function isPublicRegistry(url: string): Promise<boolean> {
  const host = URL.parse(url)?.host;
  return host === YARN_MIRROR || host === new URL(await publicRegistry()).host;
}
