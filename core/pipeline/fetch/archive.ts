import type { Archive } from "../../api/mod.ts";
import type { Session } from "../../context/mod.ts";
import { readLogins } from "../../io/mod.ts";
import { basicAuth } from "../../kit/mod.ts";
import { checkReleaseName, type Evidence, type PackageRequest } from "../../model/mod.ts";
import type { ReleaseId } from "../../store/mod.ts";
import { count, redact } from "../../util/mod.ts";
import type { Run } from "../run.ts";

/** A published archive that was downloaded, checked and unpacked. */
export interface UnpackedArchive {
  /** Each file's SHA-256, by path. */
  readonly files: ReadonlyMap<string, string>;
  /** The entries that were unsafe to unpack. */
  readonly skipped: readonly string[];
  readonly evidence: Evidence;
  readonly warnings: readonly string[];
}

/** Asks the registry for a release's published archive. A git dependency has none: the registry's is other code. */
export async function findArchive(
  { session, scans }: Run,
  { name, source, checksums, folder }: PackageRequest,
  { ecosystem: id, version }: ReleaseId,
): Promise<Archive | undefined> {
  if (source?.kind === "git" || version === null && source?.kind !== "url") return undefined;
  const ecosystem = session.ecosystem(id);
  checkReleaseName(ecosystem, name, version ?? "0");
  const release = { name, version: version ?? "", source, checksums };
  const archive = await session.plugins.call(
    ecosystem,
    () => ecosystem.archive?.(release, session.registry(id, folder)),
  );
  if (source?.kind !== "url" || archive?.kind !== "packed") return archive;
  const written = (await scans.findAddressesWithLogin()).find((each) => redact(each) === archive.url.split(/[?#]/)[0]);
  const [login] = written ? readLogins(written, archive.url) : [];
  return login ? { ...archive, authorization: basicAuth(login.user, login.password ?? "") } : archive;
}

/** Downloads an archive, checks its checksum and unpacks it into `folder`. The caller emits the `done` event. */
export async function downloadArchive(
  session: Session,
  id: ReleaseId,
  archive: Archive,
  folder: string,
): Promise<UnpackedArchive> {
  const { unpackArchive } = await import("../../io/archive/mod.ts");
  session.emit({ type: "step", task: describeRelease(id), message: "fetching the published archive" });
  const { files, checked, skipped } = await unpackArchive(session.http, archive, folder, session.signal);

  const warnings: string[] = [];
  if (!checked) warnings.push("neither a lockfile nor the registry gave a checksum, so the archive was not checked");
  if (skipped.length) {
    const entries = count(skipped.length, "unsafe entry", "unsafe entries");
    warnings.push(`${entries} of the archive left out, such as ${skipped[0]}`);
  }
  const reason = `the published archive ${redact(archive.url).split("?")[0]}`;
  const confirmedBy = checked ? `the ${archive.checksumFrom ?? "registry"}'s checksum` : null;
  return { files, skipped, warnings, evidence: { rung: "archive", strategy: null, reason, confirmedBy, refused: [] } };
}

/** `fern 1.0.0`, for messages and progress. */
export function describeRelease({ name, version }: ReleaseId): string {
  return version === null ? name : `${name} ${version}`;
}
