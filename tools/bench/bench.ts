import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { exists } from "../../tests/support/folder.ts";
import { compare } from "./compare.ts";
import { growth, PART_NAMES, partsNamed } from "./growth.ts";
import { CAN_METER } from "./measure.ts";
import { describeMachine, note, print, seconds } from "./report.ts";

const USAGE = `Usage: deno task bench                                    both of these
       deno task bench compare [--clones DIR [<name>...]]  against plain git
       deno task bench growth [<part>...]                  at ten times the size

--clones takes full clones, up to three folders below DIR, in place of generated
repositories; names choose among them. Markdown goes to stdout. The status is 1
if a limit is missed or a result is wrong.

Parts: ${PART_NAMES.join(", ").replace(/(.{60,}?) /g, "$1\n       ")}`;

function readRequest(args) {
  const options = { clones: { type: "string" }, help: { type: "boolean", short: "h" } };
  const { values, positionals: [only, ...filters] } = parseArgs({ args, options, allowPositionals: true });
  if (values.help) return { help: true };
  // `deno task` runs in the project's root, and keeps the user's folder in INIT_CWD.
  const clones = values.clones === undefined ? undefined : resolve(Deno.env.get("INIT_CWD") ?? ".", values.clones);
  if (only && !["compare", "growth"].includes(only)) throw new Error(`there is no benchmark named ${only}`);
  if (clones && only === "growth") throw new Error("`--clones` goes with `compare`");
  if (clones && !(exists(clones) && Deno.statSync(clones).isDirectory)) throw new Error(`${clones} is not a folder`);
  if (only === "compare" && filters.length && !clones) throw new Error("names go with `--clones`");
  const unknown = only === "growth" && filters.find((filter) => !partsNamed(filter).length);
  if (unknown) throw new Error(`there is no part named ${unknown}`);
  if (only !== "compare" && !CAN_METER) {
    throw new Error("`growth` needs STUDY_DEPS_COMMAND to be a `deno run`, or unset");
  }
  return { only, filters, clones };
}

async function run({ only, filters, clones }) {
  print(describeMachine());
  const isFast = only === "growth" || await compare(clones, filters);
  const isLinear = only === "compare" || await growth(filters);
  note(`${isFast && isLinear ? "every limit is met" : "a limit is missed"}, after ${seconds(performance.now())}`);
  return isFast && isLinear ? 0 : 1;
}

let request;
try {
  request = readRequest(Deno.args);
  if (request.help) console.log(USAGE);
  Deno.exit(request.help ? 0 : await run(request));
} catch (error) {
  console.error(`error: ${error.message}${request ? "" : `\n\n${USAGE}`}`);
  Deno.exit(request ? 1 : 2);
}
