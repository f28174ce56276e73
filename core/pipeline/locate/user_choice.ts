import type { Repository } from "../../api/mod.ts";
import type { Session } from "../../context/mod.ts";
import { parseUserRepository } from "../../io/mod.ts";
import { type Override, type PackageRequest, splitSpec } from "../../model/mod.ts";
import { UsageError } from "../../util/mod.ts";
import type { WrittenAddress } from "../fetch/remote.ts";
import { namesPackage } from "../select/filters.ts";

/** What `--repo` and the config file say of a package's source. */
export interface UserChoice {
  readonly repository?: Repository;
  /** The address of `repository` as the user wrote it. */
  readonly written?: WrittenAddress;
  readonly override?: Override;
}

/** `--repo`, given as `flag`, beats an override. An override for the exact name beats one with wildcards. */
export function findUserChoice(session: Session, request: PackageRequest, flag?: string): UserChoice {
  const { config, plugins } = session;
  const matching = [...config.overrides].filter(([key]) =>
    namesPackage(session, splitSpec(key, (id) => plugins.ecosystems.has(id)), request)
  );
  const [key, override] = matching.find(([key]) => !/[*?]/.test(key)) ?? matching[0] ?? [];
  const address = flag ?? override?.repository;
  const where = flag ? "`--repo`" : `the config file's override for \`${key}\``;
  if (address === undefined) return { override };
  const written = { isFromUser: true, read: () => [address] };
  return { override, written, repository: parseGivenRepository(session, address, where) };
}

/** Parses an address that the user gave in `where`, or throws a usage error. */
export function parseGivenRepository({ cwd }: Session, address: string, where: string): Repository {
  const repository = parseUserRepository(address, cwd);
  if (repository) return repository;
  throw new UsageError(`${where} names no git repository: \`${address}\``, {
    hint: "give an https, http, ssh or git URL, `owner/name`, or a local path",
  });
}
