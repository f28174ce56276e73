import type { Ecosystem } from "./ecosystem.ts";
import type { RefStrategy } from "./strategy.ts";

/** The argument of a plugin's default export. */
export interface PluginApi {
  /** The API's version. It grows when something is added, and nothing is removed. */
  readonly version: number;
  /** Adds an ecosystem. Throws if its id is taken. */
  registerEcosystem(ecosystem: Ecosystem): void;
  /** Adds a strategy. Throws if its id is taken. */
  registerRefStrategy(strategy: RefStrategy): void;
}

/** A plugin module's default export. The module may also export `apiVersion`, the lowest version that it needs. */
export type Plugin = (api: PluginApi) => void | Promise<void>;
