import {
  dependencyTree,
  type Duplicate,
  type DuplicateVersion,
  findDuplicates,
  type TreePackage,
  type TreeReport,
} from "../../commands/project/mod.ts";
import { count, printable } from "../../util/mod.ts";
import type { Invocation } from "../command.ts";
import { checkExclusive, numberFlag } from "../options.ts";
import { hasColour, note, print, printJson, styled } from "../terminal/output.ts";
import { distinctList, formatCategories, formatPackage, noDependencies, paragraph } from "../views/dependencies.ts";

export async function runTree(invocation: Invocation): Promise<number> {
  const { args, flags, session } = invocation;
  if (flags.has("duplicates")) return runDuplicates(invocation);
  const report = await dependencyTree(session, args, { depth: numberFlag(flags, "depth", 0) });
  if (flags.has("json")) printJson(report);
  else if (!report.total) note(noDependencies(report, args));
  else {
    print(treeLines(report, flags.has("verbose")).join("\n"));
    if (!flags.has("quiet")) note(`${count(report.total, "package")} in all`);
  }
  return report.complete ? 0 : 1;
}

async function runDuplicates({ args, flags, session }: Invocation): Promise<number> {
  checkExclusive(flags, ["duplicates", "depth"]);
  const report = await findDuplicates(session, args);
  if (flags.has("json")) printJson(report);
  else if (!report.duplicates.length) note(`no ${args.length ? "such " : ""}package is locked at several versions`);
  else print(report.duplicates.map((each) => formatDuplicate(each, flags.has("verbose"))).join("\n\n"));
  return report.complete ? 0 : 1;
}

/** A deeper branch continues in a block of its own, so that lines stay short however long a chain is. */
const MAX_LEVELS = 16;

/** The tree's lines. A package is expanded only under its `parent`, so there are no more lines than edges. */
export function treeLines(report: TreeReport, verbose: boolean): string[] {
  const { packages, roots, unlinked, gaps } = report;
  const labels = packages.map(formatPackage);
  const isColoured = hasColour();
  const formatNotes = (words: readonly (string | false | null)[]): string => {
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
        const isExpanded = child.parent === parent.id;
        const continuesBelow = isExpanded && level === MAX_LEVELS && child.dependencies.length > 0;
        const notes = formatNotes([
          verbose && edge.constraint && printable(edge.constraint),
          sourceNote(child),
          !isExpanded && (edge.cycle ? "cycle" : "repeat"),
          continuesBelow && "continued below",
          isExpanded && !continuesBelow && child.hidden > 0 && `needs ${child.hidden} more`,
        ]);
        lines.push(`${indent}${isLast ? "└─" : "├─"} ${labels[child.id]}${notes}`);
        if (continuesBelow) blocks.push(child);
        else if (isExpanded) drawUnder(child, indent + (isLast ? "   " : "│  "), level + 1);
      }
    };
    for (const block of blocks) {
      if (block !== top) lines.push(`… ${labels[block.id]}${formatNotes(["continued"])}`);
      drawUnder(block, "", 1);
    }
  };

  const isMixed = packages.some(({ ecosystem }) => ecosystem !== packages[0].ecosystem);
  const drawTop = (id: number): void => {
    const top = packages[id];
    const { ecosystem, declarations, brings, version, source } = top;
    const isPartial = gaps.some((gap) => gap.ecosystem === ecosystem);
    const ranges = distinctList(declarations.flatMap(({ constraint }) => constraint ? printable(constraint) : []));
    const isUnlocked = version === null && source === "registry";
    lines.push(`${isMixed ? `${printable(ecosystem)}:` : ""}${styled("bold", labels[id])}${
      formatNotes([
        isUnlocked ? `not locked: ${ranges || "any"}` : verbose && ranges,
        sourceNote(top),
        formatCategories(declarations),
        verbose && distinctList(declarations.map(({ manifest }) => printable(manifest)), Infinity),
        // If the graph lacks edges, the count is a lower bound, and zero is not worth showing.
        isPartial ? !!brings && `brings at least ${brings}` : !isUnlocked && `brings ${brings}`,
      ])
    }`);
    drawBlock(top);
  };
  roots.forEach(drawTop);
  if (unlinked.length) lines.push(...roots.length ? [""] : [], "Locked, but not linked to a direct dependency:");
  unlinked.forEach(drawTop);
  return lines;
}

function sourceNote({ source }: TreePackage): string | false {
  return source !== "registry" && source;
}

/** For each range, without `-v`. A popular package has hundreds of dependents. */
const MAX_DEPENDENTS_SHOWN = 6;

/** A package's versions, the dependents and ranges of each, and whether one version would satisfy all. */
function formatDuplicate(duplicate: Duplicate, verbose: boolean): string {
  const { ecosystem, name, versions } = duplicate;
  return [
    `${styled("bold", printable(name))} (${printable(ecosystem)}): ${formatConclusion(duplicate)}`,
    ...versions.flatMap((each) => [`  ${printable(each.version)}`, ...dependentLines(each, verbose)]),
  ].join("\n");
}

function formatConclusion({ unifiable, unified, versions }: Duplicate): string {
  if (unifiable === null) return "the project's files record too few ranges to tell if one version would satisfy all";
  if (unified === null) return "no single version satisfies all";
  const isLocked = versions.some(({ version }) => version === unified);
  return styled("green", `${printable(unified)} would satisfy all${isLocked ? "" : ", if it is published"}`);
}

function dependentLines({ declarations, dependents }: DuplicateVersion, verbose: boolean): string[] {
  const requests = [
    ...declarations.map(({ manifest, constraint }) => ({ from: printable(manifest), constraint })),
    ...dependents.map((dependent) => ({ from: formatPackage(dependent), constraint: dependent.constraint })),
  ];
  if (!requests.length) return ["    the project's files do not say what depends on it"];
  return [...Map.groupBy(requests, ({ constraint }) => constraint)].map(([range, same]) => {
    const names = distinctList(same.map(({ from }) => from), verbose ? Infinity : MAX_DEPENDENTS_SHOWN);
    return paragraph("    ", `${range === null ? "for" : `${printable(range)} from`} ${names}`, "      ");
  });
}
