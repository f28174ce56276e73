import type { Session } from "../../context/mod.ts";
import { formatSpec, type PackageRequest, parseSpec, type Spec } from "../../model/mod.ts";
import { isGroupFilter, listReleases, newestVersion, type Run, select } from "../../pipeline/mod.ts";
import { ignore, UsageError } from "../../util/mod.ts";
import { checkPaths } from "./pathspecs.ts";
import type { RangeOptions } from "./types.ts";

/** The two releases that a spec and its versions stand for. */
export async function selectRange(
  run: Run,
  text: string,
  options: RangeOptions,
): Promise<[PackageRequest, PackageRequest]> {
  const { session } = run;
  checkPaths(options.paths);
  const spec = await parseOneSpec(session, text);
  if (spec.version && options.from && options.to) {
    throw new UsageError(`three versions were given for ${spec.name}`, { hint: `leave out \`@${spec.version}\`` });
  }
  // A version may repeat the package, as in `zod@3.0.0 zod@4.0.0`.
  const [first, second] = [options.from, options.to].map((version) => version?.split(`${spec.name}@`).at(-1));
  const [start, end] = spec.version ? [spec.version, second ?? first] : [first, second];
  const from = await selectOne(run, { ...spec, version: start });
  if (!from.project && start === undefined) {
    throw new UsageError(`no project here locks ${from.name}, so there is no version to start from`, {
      hint: `name one after the package, as in \`${formatSpec(spec)} <from> [<to>]\``,
    });
  }
  if (end === undefined) return [from, await selectNewest(session, from)];
  const to = await selectOne(run, { ecosystem: from.ecosystem, name: from.name, version: end });
  return [from, to.project ? to : { ...otherRelease(from), typed: to.typed }];
}

/** Reads a spec that names a single package. */
export async function parseOneSpec(session: Session, text: string): Promise<Spec> {
  if (!isGroupFilter(text)) return await parseSpec(text, session.plugins.ecosystems);
  throw new UsageError(`\`${text}\` stands for many packages, and this takes one`, {
    hint: "name one; a package that is named like a category needs its ecosystem, as in `<ecosystem>:dev`",
  });
}

/** Selects one release. If the project locks several versions, it takes the oldest, with a warning. */
export async function selectOne(run: Run, spec: Spec): Promise<PackageRequest> {
  const { session, scans } = run;
  const [found] = await select(run, await scans.read(false), [formatSpec(spec)]);
  const { ecosystem, name } = found[0];
  if (found.length === 1) return found[0];
  const packages = new Set(found.map((each) => `\`${formatSpec({ ...each, version: null })}\``));
  if (packages.size > 1) {
    throw new UsageError(`\`${spec.name}\` names several of the project's packages`, {
      hint: `say which: ${[...packages].join(" or ")}`,
    });
  }
  const scheme = await session.versionScheme(ecosystem);
  const locked = found.filter(({ version }) => version).sort((a, b) =>
    scheme.compare(a.version ?? "", b.version ?? "")
  );
  if (locked.length > 1) {
    session.warn(
      `the project has ${name} at ${locked.map(({ version }) => version).join(" and ")}; taking the oldest`,
      `name another, as in \`${formatSpec(locked[locked.length - 1])}\``,
    );
  }
  return locked[0] ?? found[0];
}

async function selectNewest(session: Session, from: PackageRequest): Promise<PackageRequest> {
  const { source, name } = from;
  // A git dependency is compared with its own default branch, as the registry's package of that name may be unrelated.
  if (source?.kind === "git") {
    return { ...otherRelease(from), source: { kind: "git", url: source.url, directory: source.directory } };
  }
  if (source?.kind === "url") {
    throw new UsageError(`${name} is installed from a URL, so it has no newest release`, {
      hint: "name both versions after the package",
    });
  }
  const scheme = await session.versionScheme(from.ecosystem);
  const version = await listReleases(session, from).then((listing) => newestVersion(listing, scheme))
    .catch(ignore(`listing the versions of ${name}`));
  // If the registry failed, `latest` becomes the newest stored version with a warning, or fails with the same error.
  return { ...otherRelease(from), version: version ?? null, typed: version ? undefined : "latest" };
}

/** The same package from the same registry, at a version yet to be given. */
function otherRelease({ ecosystem, name, source, folder }: PackageRequest): PackageRequest {
  return { ecosystem, name, version: null, folder, source: source?.kind === "registry" ? source : undefined };
}
