import type { Plugin } from "../plugin.ts";
import cargo from "./cargo/mod.ts";
import gem from "./gem/mod.ts";
import go from "./go/mod.ts";
import hex from "./hex/mod.ts";
import jsr from "./jsr/mod.ts";
import maven from "./maven/mod.ts";
import npm from "./npm/mod.ts";
import pypi from "./pypi/mod.ts";

/** The plugins that ship with study-deps. */
export const BUILT_IN: readonly Plugin[] = [npm, jsr, pypi, cargo, go, gem, hex, maven];
