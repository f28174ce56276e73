import { scanDependencies } from "../../commands/project/scan.ts";
import { fetchSources } from "../../commands/source/package_source.ts";
import type { Session } from "../../context/session.ts";
import { formatSpec } from "../../model/spec.ts";
import { count, printable } from "../../util/text.ts";
import { about, type Answer, LINE_CHARACTERS, page, shortened } from "./answer.ts";

export async function listDependencies(
  session: Session,
  input: { filters: string[]; transitive: boolean; offset: number; limit: number },
): Promise<Answer> {
  const { project, dependencies } = await scanDependencies(session, input.filters, input);
  const lines = dependencies.map((row) => {
    const notes = [...row.categories, ...row.direct ? [] : ["indirect"]];
    if (row.version === null) notes.push(`not locked: ${row.constraint ?? "any version"}`);
    return shortened(printable(`${formatSpec(row)} (${notes.join(", ")})`), LINE_CHARACTERS);
  });
  return {
    heading: [`${count(lines.length, "dependency", "dependencies")} in ${project}`],
    ...page(lines, input, "dependencies"),
  };
}

export async function packagePath(session: Session, input: { package: string }): Promise<Answer> {
  const sources = await fetchSources(session, input.package);
  const body = sources.flatMap(({ path, worktree, repository, evidence }) => [
    `path: ${path}`,
    `worktree: ${worktree}`,
    `repository: ${repository ?? "none"}`,
    `evidence: ${evidence?.reason}`,
  ]);
  return {
    ...about(...sources),
    body,
    next: (shown) => shown < body.length ? "there are more releases; name one with `@<version>`" : undefined,
  };
}
