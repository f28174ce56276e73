/** The version of study-deps. A test checks that it matches `deno.json`. */
export const VERSION = "0.1.0";
