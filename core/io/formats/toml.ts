import { parse, TomlError } from "smol-toml";
import { LIMITS, nestedTooDeeply, StudyError } from "../../util/mod.ts";

export function parseToml(text: string): unknown {
  try {
    return parse(text, { maxDepth: LIMITS.nesting, integersAsBigInt: "asNeeded" });
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    if (error.message.includes("excessively nested")) throw nestedTooDeeply();
    const cause = error.message.split("\n", 1)[0].replace(/^Invalid TOML document: /, "");
    throw new StudyError(`not valid TOML: ${cause}`, { line: error.line });
  }
}
