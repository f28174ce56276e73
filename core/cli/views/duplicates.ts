import type { Duplicate, DuplicateVersion } from "../../commands/project/graph/duplicates.ts";
import { printable } from "../../util/text.ts";
import { styled } from "../output.ts";
import { label, paragraph, someOf } from "./phrases.ts";

const MOST_ASKERS = 6;

/** A package's versions, who asks for each at which range, and the verdict. */
export function duplicateText(duplicate: Duplicate, verbose: boolean): string {
  const { ecosystem, name, versions } = duplicate;
  return [
    `${styled("bold", printable(name))} (${printable(ecosystem)}): ${verdict(duplicate)}`,
    ...versions.flatMap((each) => [`  ${printable(each.version)}`, ...askerLines(each, verbose)]),
  ].join("\n");
}

function verdict({ unifiable, unified, versions }: Duplicate): string {
  if (unifiable === null) return "the files keep too few ranges to tell if one version would do";
  if (unified === null) return "no one version satisfies all";
  const isLocked = versions.some(({ version }) => version === unified);
  return styled("green", `${printable(unified)} would satisfy all${isLocked ? "" : ", if it is published"}`);
}

function askerLines({ declarations, dependents }: DuplicateVersion, verbose: boolean): string[] {
  const askers = [
    ...declarations.map(({ manifest, constraint }) => ({ who: printable(manifest), constraint })),
    ...dependents.map((dependent) => ({ who: label(dependent), constraint: dependent.constraint })),
  ];
  if (!askers.length) return ["    the files do not say who asks for it"];
  return [...Map.groupBy(askers, ({ constraint }) => constraint)].map(([range, same]) => {
    const names = someOf(same.map(({ who }) => who), verbose ? Infinity : MOST_ASKERS);
    return paragraph("    ", `${range === null ? "for" : `${printable(range)} from`} ${names}`, "      ");
  });
}
