import {
  defineMappingTag,
  defineScalarTag,
  defineSequenceTag,
  FAILSAFE_SCHEMA,
  loadAll,
  mergeTag,
  YAMLException,
} from "js-yaml";
import { LIMITS, nestedTooDeeply, overLimit, StudyError } from "../../util/mod.ts";

type Table = Record<string, unknown>;

const PLAIN = { matchByTagPrefix: true, identify: () => false };

/** Reads a tagged value, such as Ruby's `!ruby/object:…`, as if it had no tag. */
const SCHEMA = FAILSAFE_SCHEMA.withTags(
  mergeTag,
  ...["!", "tag:"].flatMap((prefix) => [
    defineScalarTag<string>(prefix, { ...PLAIN, resolve: (source) => source }),
    defineSequenceTag<unknown[]>(prefix, { ...PLAIN, create: () => [], addItem: (list, item) => void list.push(item) }),
    defineMappingTag<Table>(prefix, {
      ...PLAIN,
      create: () => Object.create(null),
      addPair: (table, key, value) => {
        table[keyText(key)] = value;
        return "";
      },
      has: (table, key) => keyText(key) in table,
      keys: (table) => Object.keys(table),
      get: (table, key) => table[keyText(key)],
    }),
  ]),
);

/** Only a string is kept as a key. Through aliases, a list could be huge once converted to text. */
function keyText(key: unknown): string {
  return typeof key === "string" ? key : "";
}

export function parseYaml(text: string): unknown[] {
  try {
    return loadAll(text, { schema: SCHEMA, json: true, maxDepth: LIMITS.nesting, maxAliases: LIMITS.yamlAliases });
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    if (error.reason.includes("maxDepth")) throw nestedTooDeeply();
    if (error.reason.includes("maxAliases")) throw overLimit("its use of aliases", LIMITS.yamlAliases, "aliases");
    throw new StudyError(`not valid YAML: ${error.reason}`, { line: error.mark && error.mark.line + 1 });
  }
}
