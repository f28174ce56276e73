import { posix } from "node:path";
import type { Ini, IniValue } from "../ini.ts";
import type { Collector, Site } from "./declared.ts";
import { withoutComment } from "./requirements_file.ts";

/** The paths in setuptools' `file: a, b` directive, if the value is one. */
export function fileDirective(text: string): string[] | undefined {
  return text.trim().startsWith("file:") ? text.trim().slice(5).split(",").map((file) => file.trim()) : undefined;
}

function readList(
  value: IniValue | undefined,
  site: Site,
  section: ReadonlyMap<string, IniValue>,
  into: Collector,
): void {
  if (!value) return;
  const files = fileDirective(value.text);
  for (const file of files ?? []) {
    const path = posix.join(posix.dirname(site.manifest), file);
    into.inclusions.push({ file: path, site: { ...site, line: value.line } });
  }
  if (files) return;
  const isOneLine = !value.text.trimEnd().includes("\n");
  for (const [offset, line] of value.text.split("\n").entries()) {
    const text = withoutComment(line).trim();
    // `%(name)s` repeats another key of the section, whose requirements are read there.
    const repeated = /^%\(([\w-]+)\)s$/.exec(text)?.[1];
    if (repeated && section.has(repeated.toLowerCase().replaceAll("-", "_"))) continue;
    // In a one-line value, `;` separates requirements, unless it starts a marker, which has quotes.
    for (const part of isOneLine && !/["']/.test(text) ? text.split(";") : [text]) {
      if (part.trim()) into.addText(part, { ...site, line: value.line + offset });
    }
  }
}

/** Reads the requirements in a setup.cfg. */
export function readSetupCfg(manifest: string, ini: Ini, into: Collector): void {
  const options = ini.get("options") ?? new Map<string, IniValue>();
  readList(options.get("install_requires"), { manifest, category: "runtime" }, options, into);
  readList(options.get("setup_requires"), { manifest, category: "build" }, options, into);
  readList(options.get("tests_require"), { manifest, category: "dev" }, options, into);
  const extras = ini.get("options.extras_require") ?? ini.get("extras") ?? new Map<string, IniValue>();
  for (const [group, value] of extras) readList(value, { manifest, category: "optional", group }, extras, into);
}
