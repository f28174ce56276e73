import { main } from "./core/cli/mod.ts";
import { BUILT_IN } from "./ecosystems/mod.ts";

// The whole command: the command line, joined to the built-in plugins.
Deno.exit(await main(Deno.args, BUILT_IN));
