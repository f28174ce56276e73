import { cpus, loadavg, totalmem } from "node:os";
import { git } from "../../tests/support/git.ts";
import { COMMAND } from "../../tests/support/world.ts";

export const MB = 1e6;

export const number = (value) => value.toLocaleString("en-US");
export const seconds = (ms) => `${(ms / 1000).toFixed(2)} s`;
export const megabytes = (bytes) => `${(bytes / MB).toFixed(2)} MB`;
export const mark = (passed) => passed ? "pass" : "**MISS**";

/** Progress goes to stderr, so that stdout is the Markdown alone. */
export function note(text) {
  console.error(`bench: ${text}`);
}

export function print(...blocks) {
  for (const block of blocks) console.log(`${block}\n`);
}

export function table(header, rows) {
  const cells = [header, ...rows].map((row) => row.map((cell) => String(cell).replaceAll("|", "\\|")));
  const widths = header.map((_, column) => Math.max(3, ...cells.map((row) => row[column].length)));
  const line = (row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`;
  return [cells[0], widths.map((width) => "-".repeat(width)), ...cells.slice(1)].map(line).join("\n");
}

export function describeMachine() {
  const hardware = `${cpus()[0]?.model.trim() || "unnamed processor"}, ${navigator.hardwareConcurrency} cores`;
  const system = `${Math.round(totalmem() / 2 ** 30)} GiB, ${Deno.build.os} ${Deno.build.arch}`;
  const program = Deno.env.has("STUDY_DEPS_COMMAND") ? `as \`${COMMAND.at(-1).split(/[\\/]/).pop()}\`` : "from source";
  return `Machine: ${hardware}, ${system}; load ${loadavg()[0].toFixed(1)} at the start.\n` +
    `Deno ${Deno.version.deno}, ${git(".", "version").replace(" version", "")}; study-deps runs ${program}.`;
}
