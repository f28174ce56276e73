import type { VersionScheme } from "../../../api/mod.ts";
import type { Session } from "../../../context/session.ts";

/** An ecosystem's version scheme. A plugin that fails to give one is named. */
export function schemeOf(session: Session, id: string): Promise<VersionScheme> {
  const ecosystem = session.ecosystem(id);
  return session.plugins.call(ecosystem, () => ecosystem.versions(session.host));
}
