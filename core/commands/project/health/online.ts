import type { Session } from "../../../context/session.ts";
import { StudyError } from "../../../util/errors.ts";

/** Runs work that needs the network as a task, so that its progress shows and then goes. */
export async function whileAsking<T>(
  session: Session,
  whom: string,
  message: string,
  work: () => Promise<T>,
): Promise<T> {
  if (session.offline) {
    throw new StudyError(`cannot ask ${whom} while offline`, { hint: "run this again without `--offline`" });
  }
  session.emit({ type: "progress", task: whom, message });
  try {
    return await work();
  } finally {
    session.emit({ type: "done", task: whom });
  }
}
