import type { Finding, FindingCode } from "../../api/mod.ts";

/** The findings about a file that was read, but perhaps wrongly or in part. */
const MISREAD: readonly FindingCode[] = ["unresolved", "newer-format", "out-of-step", "rival-locks"];

/** Whether the finding can make a scan's rows wrong or incomplete. */
export function affectsRows(finding: Finding): boolean {
  return isUnread(finding) || MISREAD.includes(finding.code);
}

/** Whether the finding says that a whole file could not be read. */
export function isUnread({ code }: Finding): boolean {
  return code === "unreadable" || code === "conflict";
}

/** Formats a finding as `file:line: message`. */
export function describeFinding({ file, line, message }: Finding): string {
  return `${file}${line ? `:${line}` : ""}: ${message}`;
}
