export interface IniValue {
  /** The value, with a line for each continuation line. */
  text: string;
  readonly line: number;
}

export type Ini = ReadonlyMap<string, ReadonlyMap<string, IniValue>>;

/** Reads configparser's format. Keys are lower-cased, with `_` for `-`. `onBadLine` is called for each invalid line. */
export function parseIni(text: string, onBadLine: (line: number) => void = () => {}): Ini {
  const sections = new Map<string, Map<string, IniValue>>();
  let section: Map<string, IniValue> | undefined;
  let open: { value: IniValue; indent: number } | undefined;
  for (const [index, raw] of text.split("\n").entries()) {
    const line = raw.trim();
    const indent = raw.length - raw.trimStart().length;
    if (!line || /^[#;]/.test(line)) {
      if (open) open.value.text += "\n";
    } else if (open && indent > open.indent) {
      open.value.text += `\n${line}`;
    } else if (line.startsWith("[") && line.includes("]")) {
      section = sections.getOrInsert(line.slice(1, line.indexOf("]")).trim(), new Map());
      open = undefined;
    } else {
      const split = line.search(/[=:]/);
      if (split <= 0 || !section) {
        onBadLine(index + 1);
        continue;
      }
      open = { value: { text: line.slice(split + 1).trim(), line: index + 1 }, indent };
      section.set(line.slice(0, split).trim().toLowerCase().replaceAll("-", "_"), open.value);
    }
  }
  return sections;
}

export function iniText(ini: Ini, section: string, key: string): string | undefined {
  return ini.get(section)?.get(key)?.text.trim() || undefined;
}

/** The paths in setuptools' `file: a, b` directive, if the value is one. */
export function fileDirective(text: string): string[] | undefined {
  return text.trim().startsWith("file:") ? text.trim().slice(5).split(",").map((file) => file.trim()) : undefined;
}
