import type { Parsers } from "../../api/mod.ts";
import { asData } from "./data.ts";
import { decode } from "./decode.ts";
import { parseJson } from "./json.ts";

export const parsers: Parsers = {
  decode,
  json: async (text) => asData(await parseJson(text)),
  toml: async (text) => asData((await import("./toml.ts")).parseToml(text)),
  yaml: async (text) => (await import("./yaml.ts")).parseYaml(text).map(asData),
  xml: async (text) => (await import("./xml.ts")).parseXml(text),
};
