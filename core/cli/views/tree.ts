import type { TreeEdge, TreePackage, TreeReport } from "../../commands/project/graph/tree.ts";
import { printable } from "../../util/text.ts";
import { hasColour, styled } from "../output.ts";
import { categoriesOf, label, someOf } from "./phrases.ts";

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
