import { FilesNotServed, RemoteError } from "../../io/git/failure.ts";
import type { Depth } from "../../model/result.ts";
import type { Clone } from "./clone.ts";
import { checkOutDefaultBranch } from "./default_branch.ts";
import { reachesDepth } from "./state.ts";

/** Brings the clone to its depth and into its place. One that is already there is still of use when upstream is not. */
export async function finishClone(clone: Clone, depth: Depth): Promise<void> {
  try {
    if (!clone.isMade || !reachesDepth(clone.state, depth)) {
      await clone.ensureHistory();
      if (depth === "full") await clone.ensureAllBlobs();
      await checkOutDefaultBranch(clone);
    }
  } catch (error) {
    if (!(error instanceof RemoteError && clone.existed || error instanceof FilesNotServed)) throw error;
    clone.session.warn(`${clone.folder} was not completed: ${error.message}`, error.hint);
  }
  await clone.moveIntoPlace();
}
