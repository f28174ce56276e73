import type { Data, Http } from "../../../api/mod.ts";
import { registryOverride, type Session } from "../../../context/mod.ts";
import { shortAddress } from "../../../io/mod.ts";
import { asStudyError, StudyError } from "../../../util/mod.ts";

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

/**
 * Fetches the OSV records that affect each release. A reply that does not follow OSV's API is an error, so that it
 * never reads as "no vulnerabilities".
 */
export async function fetchRecords({ host, http, signal }: Session, queries: readonly OsvQuery[]): Promise<Data[][]> {
  const base = registryOverride(host, "osv") ?? PUBLIC_OSV;
  const failWith = (summary: string) => (cause: unknown): never => {
    signal.throwIfAborted();
    const { message, hint, status } = asStudyError(cause);
    throw new StudyError(`${summary}: ${message}`, { hint, status, cause });
  };
  const ids: Set<string>[] = [];
  for (let at = 0; at < queries.length; at += BATCH) {
    const batch = queries.slice(at, at + BATCH);
    ids.push(...await queryIds(http, `${base}/v1/querybatch`, batch).catch(failWith("nothing was audited")));
  }
  const fetchOne = (id: string): Promise<Data> =>
    fetchRecord(http, base, id).catch(failWith(`OSV reports ${id}, but did not give its details`));
  const records = new Map<string, Promise<Data>>();
  return Promise.all(ids.map((some) => Promise.all([...some].map((id) => records.getOrInsertComputed(id, fetchOne)))));
}

async function fetchRecord(http: Http, base: string, id: string): Promise<Data> {
  const url = `${base}/v1/vulns/${encodeURIComponent(id)}`;
  const record = await http.json(url);
  if (!record) throw invalidReply(url, "it has no such advisory");
  if (!record.at("id").text()) throw invalidReply(url, "the reply is not an advisory");
  return record;
}

/** The ids of the advisories that affect each release. */
async function queryIds(http: Http, url: string, batch: readonly OsvQuery[]): Promise<Set<string>[]> {
  const found = batch.map(() => new Set<string>());
  let pending: { index: number; token?: string }[] = batch.map((_, index) => ({ index }));
  for (let page = 1; pending.length; page++) {
    if (page > MAX_PAGES) throw invalidReply(url, `it has more than ${MAX_PAGES} pages`);
    const queries = pending.map(({ index, token }) => ({ ...batch[index], page_token: token }));
    const reply = await http.json(url, { post: { queries } });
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
