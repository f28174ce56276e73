import type { Data, Http } from "../../../api/mod.ts";
import { registryOverride } from "../../../context/plugins/registry_context.ts";
import type { Session } from "../../../context/session.ts";
import { shortAddress } from "../../../io/http/failures.ts";
import { StudyError } from "../../../util/errors.ts";

/** One release, in OSV's spelling. */
export interface OsvQuery {
  readonly package: { readonly ecosystem: string; readonly name: string };
  readonly version: string;
}

const PUBLIC_OSV = "https://api.osv.dev";
const BATCH = 1000;
const MOST_PAGES = 100;

/** The OSV service. Any reply that is not what its API promises is an error, so that silence never reads as safety. */
export class Osv {
  readonly #http: Http;
  readonly #base: string;

  constructor({ host, http }: Session) {
    this.#http = http;
    this.#base = registryOverride(host, "osv") ?? PUBLIC_OSV;
  }

  /** The ids of the advisories against each release. */
  async idsAgainst(queries: readonly OsvQuery[]): Promise<Set<string>[]> {
    const found: Set<string>[] = [];
    for (let at = 0; at < queries.length; at += BATCH) found.push(...await this.#batch(queries.slice(at, at + BATCH)));
    return found;
  }

  async advisory(id: string): Promise<Data> {
    const url = `${this.#base}/v1/vulns/${encodeURIComponent(id)}`;
    const record = await this.#http.json(url);
    if (!record) throw garbled(url, "it has no such advisory");
    if (!record.at("id").text()) throw garbled(url, "that is no advisory");
    return record;
  }

  async #batch(batch: readonly OsvQuery[]): Promise<Set<string>[]> {
    const url = `${this.#base}/v1/querybatch`;
    const found = batch.map(() => new Set<string>());
    let open: { index: number; token?: string }[] = batch.map((_, index) => ({ index }));
    for (let page = 1; open.length; page++) {
      if (page > MOST_PAGES) throw garbled(url, `its pages go on past ${MOST_PAGES}`);
      const queries = open.map(({ index, token }) => ({ ...batch[index], page_token: token }));
      const reply = await this.#http.json(url, { post: { queries } });
      if (!reply) throw garbled(url, "nothing is at that address");
      const results = reply.at("results").items();
      if (results.length !== open.length) {
        throw garbled(url, `it gave ${results.length} results for ${open.length} queries`);
      }
      open = open.flatMap(({ index }, at) => {
        const ids = idsIn(results[at]);
        if (!ids) throw garbled(url, "a result is not a list of advisories");
        for (const id of ids) found[index].add(id);
        const token = results[at].at("next_page_token").text();
        return token ? [{ index, token }] : [];
      });
    }
    return found;
  }
}

function idsIn(result: Data): string[] | undefined {
  const vulns = result.at("vulns"), token = result.at("next_page_token");
  if (!result.isTable || result.at("error").exists || vulns.exists && !Array.isArray(vulns.raw)) return undefined;
  if (token.exists && token.string() === undefined) return undefined;
  const ids = vulns.items().map((vuln) => vuln.at("id").text() ?? "");
  // An id goes into a URL's path, where dots alone would lead elsewhere.
  return ids.every((id) => /[^.]/.test(id)) ? ids : undefined;
}

function garbled(url: string, what: string): StudyError {
  return new StudyError(`${shortAddress(url)} did not answer as OSV does: ${what}`, {
    hint: "check STUDY_DEPS_REGISTRY_OSV and any proxy in the way, then run this again",
  });
}
