import { type Duplicate, type DuplicateVersion, findDuplicates } from "../../commands/project/graph/duplicates.ts";
import { dependencyTree, type TreeEdge, type TreePackage, type TreeReport } from "../../commands/project/graph/tree.ts";
import { UsageError } from "../../util/errors.ts";
import { count, printable } from "../../util/text.ts";
import type { Invocation } from "../command.ts";
import { numberFlag } from "../options.ts";
import { hasColour, note, print, printJson, styled } from "../terminal/output.ts";
import { categoriesOf, label, noDependencies, paragraph, someOf } from "../views/dependencies.ts";

export async function runTree(invocation: Invocation): Promise<number> {
  const { args, flags, session } = invocation;
  if (flags.has("duplicates")) return showDuplicates(invocation);
  const report = await dependencyTree(session, args, { depth: numberFlag(flags, "depth", 0) });
  if (flags.has("json")) printJson(report);
  else if (!report.total) note(noDependencies(report, args));
  else {
    print(treeLines(report, flags.has("verbose")).join("\n"));
    if (!flags.has("quiet")) note(`${count(report.total, "package")} in all`);
  }
  return report.complete ? 0 : 1;
}

async function showDuplicates({ args, flags, session }: Invocation): Promise<number> {
  if (flags.has("depth")) {
    throw new UsageError("`--duplicates` shows no tree for `--depth` to cut", { hint: "leave out one of them" });
  }
  const report = await findDuplicates(session, args);
  if (flags.has("json")) printJson(report);
  else if (!report.duplicates.length) note(`no ${args.length ? "such " : ""}package is locked at several versions`);
  else print(report.duplicates.map((each) => duplicateText(each, flags.has("verbose"))).join("\n\n"));
  return report.complete ? 0 : 1;
}

/** A deeper branch goes on in a block of its own, so that lines stay short however long a chain is. */
const MOST_LEVELS = 16;

/** The tree's lines. A package is opened only under its `parent`, so there are no more lines than edges. */
export function treeLines(report: TreeReport, verbose: boolean): string[] {
  const { packages, roots, unlinked, gaps } = report;
  const labels = packages.map(label);
  const isColoured = hasColour();
  const remarks = (words: readonly (string | false | null)[]): string => {
    const text = words.filter(Boolean).join("; ");
    return text && ` ${isColoured ? styled("dim", `(${text})`) : `(${text})`}`;
  };
  const lines: string[] = [];

  const drawBlock = (top: TreePackage): void => {
    const blocks = [top];
    const drawUnder = (parent: TreePackage, indent: string, level: number): void => {
      for (const [index, edge] of parent.dependencies.entries()) {
        const child = packages[edge.id];
        const isLast = index === parent.dependencies.length - 1;
        const opens = child.parent === parent.id;
        const moves = opens && level === MOST_LEVELS && child.dependencies.length > 0;
        lines.push(`${indent}${isLast ? "└─" : "├─"} ${labels[child.id]}${
          remarks([
            verbose && edge.constraint && printable(edge.constraint),
            sourceRemark(child),
            opens ? moves ? "continued below" : hiddenRemark(child) : repeatRemark(edge),
          ])
        }`);
        if (moves) blocks.push(child);
        else if (opens) drawUnder(child, indent + (isLast ? "   " : "│  "), level + 1);
      }
    };
    for (const block of blocks) {
      if (block !== top) lines.push(`… ${labels[block.id]}${remarks(["continued"])}`);
      drawUnder(block, "", 1);
    }
  };

  const isMixed = packages.some(({ ecosystem }) => ecosystem !== packages[0].ecosystem);
  const drawTop = (id: number): void => {
    const top = packages[id];
    const { ecosystem, declarations, brings, version, source } = top;
    const isPartial = gaps.some((gap) => gap.ecosystem === ecosystem);
    const ranges = someOf(declarations.flatMap(({ constraint }) => constraint ? printable(constraint) : []), 3);
    const isLoose = version === null && source === "registry";
    lines.push(`${isMixed ? `${printable(ecosystem)}:` : ""}${styled("bold", labels[id])}${
      remarks([
        isLoose ? `not locked: ${ranges || "any"}` : verbose && ranges,
        sourceRemark(top),
        categoriesOf(declarations),
        verbose && someOf(declarations.map(({ manifest }) => printable(manifest)), Infinity),
        // Where edges are missing, a count is a floor, and a zero says nothing.
        isPartial ? !!brings && `brings at least ${brings}` : !isLoose && `brings ${brings}`,
      ])
    }`);
    drawBlock(top);
  };
  roots.forEach(drawTop);
  if (unlinked.length) lines.push(...roots.length ? [""] : [], "Locked, but not linked to a direct dependency:");
  unlinked.forEach(drawTop);
  return lines;
}

function sourceRemark({ source }: TreePackage): string | false {
  return source !== "registry" && source;
}

function hiddenRemark({ hidden }: TreePackage): string | false {
  return hidden > 0 && `needs ${hidden} more`;
}

function repeatRemark({ cycle }: TreeEdge): string {
  return cycle ? "cycle" : "repeat";
}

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
