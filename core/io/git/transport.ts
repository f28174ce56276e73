import type { Env } from "../files/fs.ts";
import type { Login } from "../git_url/routes.ts";
import type { Setting } from "./config.ts";

/** The repository that a git command may talk to. */
export interface RemoteAccess {
  /** Its address, as messages give it. */
  readonly url: string;
  /** Whether the user gave the address, as opposed to a manifest or a registry. */
  readonly isFromUser?: boolean;
  readonly login?: Login;
}

const LOGIN_VARIABLE = "STUDY_DEPS_GIT_LOGIN";
/** A credential helper that answers from a variable, so the login is in no command line and no file. */
const LOGIN_HELPER = `!answer() { if [ "$1" = get ]; then printf '%s\\n' "$${LOGIN_VARIABLE}"; fi; }; answer`;

/** The variables that narrow the transports that the user's settings allow. They never allow another. */
export function transportVariables(
  remote: RemoteAccess | undefined,
  { env, settings, offline }: { env: Env; settings: readonly Setting[]; offline: boolean },
): Record<string, string> {
  if (!remote) return {};
  if (offline) return { GIT_ALLOW_PROTOCOL: allowsFiles(env, settings) ? "file" : "none" };
  // Only where the user asks for it: by default this also refuses an `insteadOf` that leads to a local mirror.
  const wantsOrigin = settings.some(([key, value]) =>
    /^protocol\.(?:(?:https?|ssh|git)\.)?allow$/.test(key) && value.toLowerCase() === "user"
  );
  return {
    ...wantsOrigin && !remote.isFromUser && { GIT_PROTOCOL_FROM_USER: "0" },
    ...remote.login?.password !== undefined &&
      { [LOGIN_VARIABLE]: `username=${remote.login.user}\npassword=${remote.login.password}` },
  };
}

/** The settings that give a login to its own host alone. The user's helpers are set aside, or they would store it. */
export function loginSettings(login: Login | undefined): Setting[] {
  if (!login) return [];
  const section = `credential.${login.origin}`;
  if (login.password === undefined) return [[`${section}.username`, login.user]];
  return [[`${section}.helper`, ""], [`${section}.helper`, LOGIN_HELPER]];
}

function allowsFiles(env: Env, settings: readonly Setting[]): boolean {
  if (env.GIT_ALLOW_PROTOCOL !== undefined) return env.GIT_ALLOW_PROTOCOL.split(":").includes("file");
  const [own, general] = ["protocol.file.allow", "protocol.allow"].map((name) =>
    settings.flatMap(([key, value]) => key === name ? [value.toLowerCase()] : [])
  );
  const policies = own.length ? own : general.length ? general : ["user"];
  const isFromUser = !/^(?:0|false|no|off)$/i.test(env.GIT_PROTOCOL_FROM_USER ?? "");
  return policies.every((policy) => policy === "always" || policy === "user" && isFromUser);
}
