import type { Session } from "../../../context/session.ts";
import { offlineError } from "../../../util/errors.ts";

/** Runs work that needs the network, and shows it as a task while it lasts. Throws when offline. */
export async function runOnlineTask<T>(
  session: Session,
  service: string,
  message: string,
  work: () => Promise<T>,
): Promise<T> {
  if (session.offline) throw offlineError(service);
  session.emit({ type: "progress", task: service, message });
  try {
    return await work();
  } finally {
    session.emit({ type: "done", task: service });
  }
}
