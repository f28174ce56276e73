import type { Repository } from "../../api/mod.ts";
import type { Session } from "../../context/session.ts";
import { parseUserRepository } from "../../io/git_url/address.ts";
import type { Override, PackageRequest } from "../../model/release.ts";
import { splitSpec } from "../../model/spec.ts";
import { UsageError } from "../../util/errors.ts";
import { namesPackage } from "../select/filters.ts";

/** What the user has said of a package's source. */
export interface UserChoice {
  readonly repository?: Repository;
  readonly override?: Override;
}

/** The user's word on a package: the address given with `--repo`, then the config file's override. */
export function userChoice(
  session: Session,
  pkg: Pick<PackageRequest, "ecosystem" | "name">,
  flag?: string,
): UserChoice {
  const { config, plugins } = session;
  const fitting = [...config.overrides].filter(([key]) =>
    namesPackage(session, splitSpec(key, (id) => plugins.ecosystems.has(id)), pkg)
  );
  const [key, override] = fitting.find(([key]) => !/[*?]/.test(key)) ?? fitting[0] ?? [];
  const address = flag ?? override?.repository;
  const where = flag ? "`--repo`" : `the config file's override for \`${key}\``;
  return { override, repository: address === undefined ? undefined : userRepository(session, address, where) };
}

/** Reads an address that the user gave in `where`. */
export function userRepository({ cwd }: Session, address: string, where: string): Repository {
  const repository = parseUserRepository(address, cwd);
  if (repository) return repository;
  throw new UsageError(`${where} names no git repository: \`${address}\``, {
    hint: "give an https, http, ssh or git URL, `owner/name`, or a local path",
  });
}
