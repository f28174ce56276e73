import type { Data, Http } from "../../../api/mod.ts";
import { registryOverride } from "../../../context/plugins/registry_context.ts";
import type { Session } from "../../../context/session.ts";
import { shortAddress } from "../../../io/http/failures.ts";
import { StudyError } from "../../../util/errors.ts";

/** One release, named as OSV names it. */
export interface OsvQuery {
  readonly package: { readonly ecosystem: string; readonly name: string };
  readonly version: string;
}

const PUBLIC_OSV = "https://api.osv.dev";
/** The most queries that OSV accepts in one request. */
const BATCH = 1000;
/** Stops a server that returns a page token forever. */
const MAX_PAGES = 100;

/** A client for OSV. A reply that does not follow its API is an error, so it never reads as "no vulnerabilities". */
export class Osv {
  readonly #http: Http;
  readonly #base: string;

  constructor({ host, http }: Session) {
    this.#http = http;
    this.#base = registryOverride(host, "osv") ?? PUBLIC_OSV;
  }

  /** The ids of the advisories that affect each release. */
  async queryIds(queries: readonly OsvQuery[]): Promise<Set<string>[]> {
    const found: Set<string>[] = [];
    for (let at = 0; at < queries.length; at += BATCH) {
      found.push(...await this.#queryBatch(queries.slice(at, at + BATCH)));
    }
    return found;
  }

  async fetchAdvisory(id: string): Promise<Data> {
    const url = `${this.#base}/v1/vulns/${encodeURIComponent(id)}`;
    const record = await this.#http.json(url);
    if (!record) throw invalidReply(url, "it has no such advisory");
    if (!record.at("id").text()) throw invalidReply(url, "the reply is not an advisory");
    return record;
  }

  async #queryBatch(batch: readonly OsvQuery[]): Promise<Set<string>[]> {
    const url = `${this.#base}/v1/querybatch`;
    const found = batch.map(() => new Set<string>());
    let pending: { index: number; token?: string }[] = batch.map((_, index) => ({ index }));
    for (let page = 1; pending.length; page++) {
      if (page > MAX_PAGES) throw invalidReply(url, `it has more than ${MAX_PAGES} pages`);
      const queries = pending.map(({ index, token }) => ({ ...batch[index], page_token: token }));
      const reply = await this.#http.json(url, { post: { queries } });
      if (!reply) throw invalidReply(url, "nothing is at that address");
      const results = reply.at("results").items();
      if (results.length !== pending.length) {
        throw invalidReply(url, `it gave ${results.length} results for ${pending.length} queries`);
      }
      pending = pending.flatMap(({ index }, at) => {
        const ids = parseIds(results[at]);
        if (!ids) throw invalidReply(url, "a result is not a list of advisories");
        for (const id of ids) found[index].add(id);
        const token = results[at].at("next_page_token").text();
        return token ? [{ index, token }] : [];
      });
    }
    return found;
  }
}

function parseIds(result: Data): string[] | undefined {
  const vulns = result.at("vulns"), token = result.at("next_page_token");
  if (!result.isTable || result.at("error").exists || vulns.exists && !Array.isArray(vulns.raw)) return undefined;
  if (token.exists && token.string() === undefined) return undefined;
  const ids = vulns.items().map((vuln) => vuln.at("id").text() ?? "");
  // An id becomes part of a URL's path, so one that is only dots, such as `..`, is rejected.
  return ids.every((id) => /[^.]/.test(id)) ? ids : undefined;
}

function invalidReply(url: string, what: string): StudyError {
  return new StudyError(`${shortAddress(url)} did not answer as OSV does: ${what}`, {
    hint: "check STUDY_DEPS_REGISTRY_OSV and any proxy in the way, then run this again",
  });
}
