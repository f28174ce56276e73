import { registerHooks } from "node:module";

// Makes this process behave as on another system, as far as paths go. Files stay on the real disk.

export const REAL_SYSTEM = Deno.build.os;

const FILE_CALLS =
  "stat lstat readDir readFile readTextFile open mkdir remove writeFile writeTextFile chmod utime readLink";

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
    replace("chdir", (call) => (path) => call(onDisk(path)));
    replace("realPathSync", (call) => (path) => native(call(onDisk(path)), VOLUME.exec(path)?.[0]));
    replace("cwd", (call) => () => native(call()));
    replace("makeTempDirSync", (call) => (options) => native(call({ ...options, dir: onDisk(options?.dir) })));
  }
  if (os !== Deno.build.os) replace("build", (build) => ({ ...build, os }));
  return {
    [Symbol.dispose]() {
      for (const [name, descriptor] of replaced) Object.defineProperty(Deno, name, descriptor);
    },
  };
}

/**
 * Puts the rest of this process or test file under Windows' path rules: {@linkcode simulateSystem}, and Windows'
 * `node:path` for every module that is imported from here on. Other programs get the real disk's paths, as do
 * git's files that hold a path.
 */
export function useWindowsRules() {
  if (REAL_SYSTEM === "windows") return;
  simulateSystem("windows");
  registerHooks({ resolve: (name, context, next) => next(name === "node:path" ? "node:path/win32" : name, context) });
  const forProgram = (word) => word?.replace(/(?:\bC:[\\/]|^\\(?=\w+\\)).*/g, onDisk);
  const write = Deno.writeTextFileSync;
  Deno.writeTextFileSync = (path, text, options) =>
    write(path, text.replace(/(?<=^(?:gitdir: )?)C:[\\/].*/, onDisk), options);
  Deno.Command = class extends Deno.Command {
    constructor(program, { args = [], cwd, env = {}, ...options } = {}) {
      const variables = Object.entries(env).flatMap(([name, value]) =>
        value === undefined ? [] : [[name, forProgram(value)]]
      );
      super(program, {
        ...options,
        args: args.map(forProgram),
        cwd: forProgram(cwd),
        env: Object.fromEntries(variables),
      });
    }
  };
}
