import { join } from "node:path";
import type { Session } from "../../context/mod.ts";
import { tryStat } from "../../io/mod.ts";
import type { StoreEntry } from "../contents.ts";
import { findArchiveChanges } from "./archive.ts";
import { findCheckoutChanges } from "./checkout.ts";
import type { FileChange } from "./folder.ts";

/** Finds the files in which a worktree differs from its HEAD, or an archive from what was unpacked. Throws if it cannot. */
export async function findChanges(session: Session, entry: StoreEntry): Promise<FileChange[]> {
  if (entry.kind === "archive") return await findArchiveChanges(session, entry.folder);
  if (entry.kind === "orphan" || entry.state === "missing") return [];
  return await findCheckoutChanges(session, entry.folder, entry.admin);
}

/** {@linkcode findChanges} for a clone's own checkout. One that was never checked out has no index, and lacks nothing. */
export async function findCloneChanges(session: Session, folder: string): Promise<FileChange[]> {
  const changes = await findCheckoutChanges(session, folder, join(folder, ".git"));
  return tryStat(join(folder, ".git", "index")) ? changes : changes.filter(({ kind }) => kind !== "deleted");
}
