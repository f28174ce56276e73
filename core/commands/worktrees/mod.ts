// What is in my study folder? `list`, `remove`, `prune`, `lock`, `unlock`, `move` and `repair`.
export { list, type ListedWorktree, type ListReport } from "./list.ts";
export { lock, type LockReport, unlock } from "./locking.ts";
export { move } from "./move.ts";
export { prune } from "./prune.ts";
export type { ApprovalOptions, RemovalReport, RemovalResult } from "./removal.ts";
export { remove } from "./remove.ts";
export { repair } from "./repair.ts";
