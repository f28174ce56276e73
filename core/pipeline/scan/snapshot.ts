import type { Finding } from "../../api/mod.ts";
import type { Session } from "../../context/mod.ts";
import {
  decode,
  findAddressesWithLogin,
  type Fingerprints,
  fingerprintsMatch,
  readStateFile,
  stateFolder,
  takeFingerprint,
  tryFile,
  tryStat,
  writeCache,
} from "../../io/mod.ts";
import { lazy, LIMITS, shortHash, VERSION } from "../../util/mod.ts";
import { affectsRows, describeFinding } from "./findings.ts";
import type { Row } from "./rows.ts";
import { scanProject } from "./scan.ts";

/** The part of a scan that selecting packages needs, as JSON values for the cache. */
export interface Snapshot {
  readonly folder?: string;
  readonly ecosystems: readonly { readonly id: string; readonly folder: string }[];
  readonly rows: readonly Row[];
  readonly findings: readonly Finding[];
  /** The fingerprints of what the scan read. */
  readonly fingerprints: Fingerprints;
}

/** Scans the project for commands that fetch. The cached scan is reused until a file that it read changes. */
export class ScanCache {
  readonly #read = new Map<boolean, Promise<Snapshot>>();
  readonly #unsaved = new Map<string, Snapshot>();
  #findings: readonly Finding[] = [];
  /** The fingerprints of everything that the scans so far depend on. */
  readonly fingerprints: Fingerprints = {};

  constructor(private readonly session: Session) {}

  readonly read = (transitive: boolean): Promise<Snapshot> =>
    this.#read.getOrInsertComputed(transitive, async () => {
      const { root, cwd, env, pluginFiles, plugins } = this.session;
      const key = JSON.stringify([VERSION, cwd, transitive, pluginFiles, [...plugins.ecosystems.keys()]]);
      const file = `${stateFolder(root)}/cache/scans/${shortHash(key)}.json`;
      const stored = readStateFile<Snapshot>(file).value;
      const snapshot = stored?.fingerprints && stored.rows && fingerprintsMatch(stored.fingerprints, env)
        ? stored as Snapshot
        : await this.#scan(transitive, file);
      Object.assign(this.fingerprints, snapshot.fingerprints);
      this.#findings = snapshot.findings;
      return snapshot;
    });

  /** A scan is cached and printed, so it has no logins. This reads them again, from the files that the scan read. */
  readonly findAddressesWithLogin: () => Promise<string[]> = lazy(async () => {
    await this.read(false);
    const found = Object.keys(this.fingerprints).flatMap((key) => {
      const file = /^content (.+)/s.exec(key)?.[1];
      const info = file ? tryStat(file) : undefined;
      if (!file || !info?.isFile || info.size > LIMITS.fileBytes) return [];
      return findAddressesWithLogin(tryFile(`reading ${file}`, () => decode(Deno.readFileSync(file))) ?? "");
    });
    return [...new Set(found)];
  });

  /** The findings that may make the rows wrong. With `names`, those about other packages' declarations are left out. */
  findingsAbout(names?: readonly string[]): Finding[] {
    return this.#findings.filter(({ code, message }) =>
      !names || code !== "unresolved" || names.some((name) => message.includes(name))
    );
  }

  warn(names?: readonly string[]): void {
    for (const finding of this.findingsAbout(names)) this.session.warn(describeFinding(finding), finding.fix);
  }

  /** Writes the scans to the cache. That is in the study folder, so call this only once the user has approved the run. */
  save(): void {
    for (const [file, snapshot] of this.#unsaved) writeCache(file, snapshot);
    this.#unsaved.clear();
  }

  async #scan(graph: boolean, file: string): Promise<Snapshot> {
    const scan = await scanProject(this.session, { graph, online: true });
    const { folder, parts, rows, findings, fingerprints, isCacheable } = scan;
    for (const plugin of this.session.pluginFiles) {
      fingerprints[`content ${plugin}`] = takeFingerprint("content", plugin, {});
    }
    const ecosystems = parts.map(({ ecosystem, folder }) => ({ id: ecosystem, folder }));
    const snapshot = { folder, ecosystems, rows, fingerprints, findings: findings.filter(affectsRows) };
    // A fingerprint that never matches also keeps the path cache from reusing results of this scan.
    if (!isCacheable) fingerprints["presence "] = "unsettled";
    else if (folder !== undefined) this.#unsaved.set(file, snapshot);
    return snapshot;
  }
}
