const ASSIGNMENT =
  /^[ \t]*(?:[#\w]+[ \t.])?(\w+)[ \t]*[=:]?[ \t]*["']?(\d[\w.-]*)["']?(?:\.freeze)?[ \t]*(?:$|#|unless\b)/gm;

/**
 * What a pattern such as `/VERSION = "(.+)"/` is after: the one number that the text gives to a name in it.
 * The pattern itself is never run, as a stranger's may not finish.
 */
export function soughtNumber(pattern: string, text: string): string | undefined {
  const names = new Set(pattern.replace(/\\./g, " ").match(/[A-Za-z_]{3,}/g));
  const lines = text.split("\n").filter((line) => line.length <= 200).join("\n");
  const numbers = names.size
    ? [...lines.matchAll(ASSIGNMENT)].filter(([, name]) => names.has(name)).map(([, , number]) => number)
    : [...lines.matchAll(/["'](\d+\.\d[\w.-]*)["']/g)].map(([, number]) => number);
  return new Set(numbers).size === 1 ? numbers[0] : undefined;
}
