/** A secret as a settings file writes it, with `${VARIABLES}` still in place. */
export interface Secret {
  readonly token?: string;
  /** `user:password` in base64. */
  readonly auth?: string;
  readonly username?: string;
  readonly password?: string;
  /** The password in base64, as .npmrc writes it. */
  readonly encodedPassword?: string;
}

/** What one source of settings says. */
export interface Settings {
  /** Addresses by `@scope`, and the default one under `""`. */
  readonly registries: Map<string, string>;
  /** Secrets by the address that they are for. One under `""` or `@scope` is for the registry of that key. */
  readonly secrets: Map<string, Secret>;
}

/** Settings, and whose they are. */
export interface Layer extends Settings {
  /** The file or other source, for messages. */
  readonly source: string;
  /** Whether they are the user's own, as opposed to a project's. */
  readonly isTrusted: boolean;
}

/** Looks up an environment variable. */
export type Environment = (name: string) => string | undefined;
