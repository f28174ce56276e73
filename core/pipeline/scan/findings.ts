import type { Finding, FindingCode } from "../../api/mod.ts";

/** The findings that can make a scan's rows wrong or incomplete. */
const AFFECTS_ROWS: readonly FindingCode[] = [
  "unreadable",
  "conflict",
  "unresolved",
  "newer-format",
  "out-of-step",
  "rival-locks",
];

export function affectsRows({ code }: Finding): boolean {
  return AFFECTS_ROWS.includes(code);
}

/** Whether the finding says that a whole file could not be read. */
export function isUnread({ code }: Finding): boolean {
  return code === "unreadable" || code === "conflict";
}

/** Formats a finding as `file:line: message`. */
export function describeFinding({ file, line, message }: Finding): string {
  return `${file}${line ? `:${line}` : ""}: ${message}`;
}
