import type { Environment, Secret } from "./types.ts";

const VARIABLE = /\$\{([^${}:?-]+)(\?|:?-[^${}]*)?\}/g;

/** Fills in `${NAME}`, npm's `${NAME?}` and Yarn's `${NAME:-fallback}`; `undefined` if a variable is missing. */
export function expand(text: string | undefined, env: Environment): string | undefined {
  let isComplete = true;
  const filled = text?.replace(VARIABLE, (_, name: string, fallback: string | undefined) => {
    const value = env(name) ?? fallback?.replace(/^(?:\?|:?-)/, "");
    isComplete &&= value !== undefined;
    return value ?? "";
  });
  return isComplete ? filled : undefined;
}

/** The `Authorization` header for a secret, if it is complete. */
export function headerOf(secret: Secret, env: Environment): string | undefined {
  const [token, auth, username] = [secret.token, secret.auth, secret.username].map((text) => expand(text, env)?.trim());
  const password = expand(secret.password, env) ?? fromBase64(expand(secret.encodedPassword, env));
  const pair = auth || username && password && `${username}:${password}`;
  const header = token ? `Bearer ${token}` : pair && (pair.includes(":") ? basic(pair) : `Basic ${pair}`);
  // An invalid header would be quoted in the error that refuses it.
  return header && /^[ -~]+$/.test(header) ? header : undefined;
}

/** The header for `user:password`. */
export function basic(pair: string): string {
  return `Basic ${new TextEncoder().encode(pair).toBase64()}`;
}

function fromBase64(text: string | undefined): string | undefined {
  try {
    return text && new TextDecoder().decode(Uint8Array.fromBase64(text));
  } catch {
    return undefined;
  }
}
