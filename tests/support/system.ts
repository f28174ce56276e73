// Makes this process behave as on another system, as far as paths go. Files stay on the real disk.

const REAL_SYSTEM = Deno.build.os;

const FILE_CALLS = "stat lstat readDir readFile readTextFile open mkdir remove writeFile writeTextFile chmod utime";

/** Every drive and share stands for the root of the real disk. */
const VOLUME = /^(?:[a-z]:|\\\\[^\\/]+\\[^\\/]+)(?=[\\/])/i;

/** How the system in force spells a path of the real disk. */
export function native(path, volume = "C:") {
  const isSimulated = Deno.build.os === "windows" && REAL_SYSTEM !== "windows";
  return isSimulated && path.startsWith("/") ? volume + path.replaceAll("/", "\\") : path;
}

function onDisk(path) {
  if (typeof path !== "string") return path;
  if (path.replace(VOLUME, "").includes(":")) throw new Deno.errors.NotFound(`not a path on Windows: ${path}`);
  return path.replace(VOLUME, "").replaceAll("\\", "/");
}

/**
 * Sets `Deno.build.os` until the end of a `using` block. For "windows", Deno's file functions also take and give
 * Windows' paths. `node:path` stays as it is.
 */
export function simulateSystem(os) {
  const replaced = new Map();
  const replace = (name, make) => {
    replaced.set(name, Object.getOwnPropertyDescriptor(Deno, name));
    Object.defineProperty(Deno, name, { value: make(Deno[name]), configurable: true, writable: true });
  };
  if (os === "windows" && Deno.build.os !== "windows" && REAL_SYSTEM !== "windows") {
    for (const name of FILE_CALLS.split(" ").flatMap((name) => [name, `${name}Sync`])) {
      replace(name, (call) => (path, ...rest) => call(onDisk(path), ...rest));
    }
    for (const name of ["renameSync", "symlinkSync"]) {
      replace(name, (call) => (from, to, ...rest) => call(onDisk(from), onDisk(to), ...rest));
    }
    replace("realPathSync", (call) => (path) => native(call(onDisk(path)), VOLUME.exec(path)?.[0]));
    replace("cwd", (call) => () => native(call()));
  }
  if (os !== Deno.build.os) replace("build", (build) => ({ ...build, os }));
  return {
    [Symbol.dispose]() {
      for (const [name, descriptor] of replaced) Object.defineProperty(Deno, name, descriptor);
    },
  };
}
