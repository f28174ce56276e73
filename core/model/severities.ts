import type { FindingCode } from "../api/mod.ts";

/** An error means that a fresh clone cannot install the versions locked here. A note may be intentional. */
export const SEVERITIES: Readonly<Record<FindingCode, "error" | "note">> = {
  "unreadable": "error",
  "conflict": "error",
  "out-of-step": "error",
  "rival-locks": "error",
  "no-lock": "error",
  "ignored-lock": "error",
  "unpinned": "note",
  "moving-branch": "note",
  "unmet-peer": "note",
  "override": "note",
  "unresolved": "note",
  "newer-format": "note",
};
