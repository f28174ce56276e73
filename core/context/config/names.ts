import type { Ecosystem } from "../../api/mod.ts";
import { splitSpec } from "../../model/spec.ts";
import { UsageError } from "../../util/errors.ts";
import { nearNames } from "../../util/suggest.ts";
import type { Config } from "./config.ts";

/** Checks the keys that only the plugins can judge. A name unlike any may be for a plugin that is not loaded now. */
export function checkNames(config: Config, ecosystems: ReadonlyMap<string, Ecosystem>, file: string): void {
  const languages = [...ecosystems.values()].flatMap(({ id, language }) => [language, id]);
  for (const name of config.languages.keys()) {
    const [near] = languages.includes(name) ? [] : nearNames(name, languages);
    if (near) throw new UsageError(`${file}: unknown key \`languages.${name}\``, { hint: `did you mean \`${near}\`?` });
  }
  for (const key of config.overrides.keys()) {
    const { ecosystem, name, version } = splitSpec(key, (id) => ecosystems.has(id));
    if (version !== undefined) {
      throw new UsageError(`${file}: the override \`${key}\` names a version, but an override is for all of them`, {
        hint: `leave out \`@${version}\`; for one release, use \`--repo\``,
      });
    }
    const meant = ecosystem ? undefined : withPrefixMended(name, ecosystems);
    if (meant) {
      throw new UsageError(`${file}: the override \`${key}\` names no ecosystem`, {
        hint: `did you mean \`${meant}\`?`,
      });
    }
  }
}

/** The key that was probably meant, if this one starts with a language or a mistyped ecosystem. */
function withPrefixMended(key: string, ecosystems: ReadonlyMap<string, Ecosystem>): string | undefined {
  const [, prefix, rest] = /^([a-z]+)(:.+)/i.exec(key) ?? [];
  if (!prefix) return undefined;
  const id = [...ecosystems.values()].find(({ language }) => language === prefix)?.id ??
    nearNames(prefix, ecosystems.keys())[0];
  return id && id + rest;
}
