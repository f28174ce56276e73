import type { Finding } from "../../api/mod.ts";
import type { Session } from "../../context/session.ts";
import {
  type Fingerprints,
  fingerprintsMatch,
  readStateFile,
  stateFolder,
  takeFingerprint,
  writeCache,
} from "../../io/files/state_file.ts";
import { cached } from "../../util/concurrency.ts";
import { shortHash } from "../../util/text.ts";
import { VERSION } from "../../util/version.ts";
import { affectsRows, describeFinding } from "./findings.ts";
import type { Row } from "./rows.ts";

/** What selecting needs of a scan, in plain values that can be kept. */
export interface Snapshot {
  readonly folder?: string;
  readonly ecosystems: readonly { readonly id: string; readonly folder: string }[];
  readonly rows: readonly Row[];
  readonly findings: readonly Finding[];
  readonly stamps: Fingerprints;
}

/** Reads the project for commands that fetch. While no file of it has changed, the last reading is used again. */
export class ScanCache {
  readonly #session: Session;
  readonly #read = new Map<boolean, Promise<Snapshot>>();
  readonly #unsaved = new Map<string, Snapshot>();
  #findings: readonly Finding[] = [];
  /** All that the readings so far depend on. */
  readonly stamps: Fingerprints = {};

  constructor(session: Session) {
    this.#session = session;
  }

  readonly read = (transitive: boolean): Promise<Snapshot> =>
    cached(this.#read, transitive, async () => {
      const { root, cwd, env, pluginFiles, plugins } = this.#session;
      const key = JSON.stringify([VERSION, cwd, transitive, pluginFiles, [...plugins.ecosystems.keys()]]);
      const file = `${stateFolder(root)}/cache/scans/${shortHash(key)}.json`;
      const kept = readStateFile<Snapshot>(file).value;
      const snapshot = kept?.stamps && kept.rows && fingerprintsMatch(kept.stamps, env)
        ? kept as Snapshot
        : await this.#scan(transitive, file);
      Object.assign(this.stamps, snapshot.stamps);
      this.#findings = snapshot.findings;
      return snapshot;
    });

  /** What may make the rows read so far wrong. Given `names`, other packages' declarations are passed over. */
  findingsAbout(names?: readonly string[]): Finding[] {
    return this.#findings.filter(({ code, message }) =>
      !names || code !== "unresolved" || names.some((name) => message.includes(name))
    );
  }

  warn(names?: readonly string[]): void {
    for (const finding of this.findingsAbout(names)) this.#session.warn(describeFinding(finding), finding.fix);
  }

  /** Keeps the readings. This writes to the study folder, so it waits for approval. */
  save(): void {
    for (const [file, snapshot] of this.#unsaved) writeCache(file, snapshot);
    this.#unsaved.clear();
  }

  async #scan(graph: boolean, file: string): Promise<Snapshot> {
    const { scanProject } = await import("./scan.ts");
    const { folder, parts, rows, findings, stamps, isSettled } = await scanProject(this.#session, {
      graph,
      online: true,
    });
    for (const plugin of this.#session.pluginFiles) {
      stamps[`content ${plugin}`] = takeFingerprint("content", plugin, {});
    }
    const ecosystems = parts.map(({ ecosystem, folder }) => ({ id: ecosystem, folder }));
    const snapshot = { folder, ecosystems, rows, stamps, findings: findings.filter(affectsRows) };
    // A stamp that can never hold keeps whatever rests on this reading from being used again.
    if (!isSettled) stamps["presence "] = "unsettled";
    else if (folder !== undefined) this.#unsaved.set(file, snapshot);
    return snapshot;
  }
}
