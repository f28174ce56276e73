import type { Data, Finding, Project } from "@studydeps/cli";
import { isLocal, type Lock } from "./lockfile.ts";
import type { Requirement } from "./manifest.ts";
import { linksIn } from "./metadata.ts";
import { branchOf, LOCK, MANIFEST } from "./names.ts";
import { versionScheme, withoutExtras } from "./ranges.ts";

/** Requirements that allow any version or follow a branch, and packages that the project replaces. */
export async function reportRequirements(
  project: Project,
  manifest: Data,
  requirements: readonly Requirement[],
): Promise<void> {
  const lines = (await project.text(MANIFEST) ?? "").toLowerCase().split("\n");
  const report = (name: string, finding: Omit<Finding, "file">): void =>
    project.report({
      ...finding,
      file: MANIFEST,
      line: lines.findIndex((l) => l.includes(`"${name}"`)) + 1 || undefined,
    });

  for (const { name, constraint, category } of requirements.filter((each) => each.manifest === MANIFEST)) {
    const fix = `composer require ${category === "dev" ? "--dev " : ""}${name}:<version>`;
    const range = withoutExtras(constraint);
    const branch = constraint.includes("#") ? undefined : branchOf(range);
    if (branch) report(name, { code: "moving-branch", message: `${name} follows the branch ${branch}`, fix });
    else if (range === "*") report(name, { code: "unpinned", message: `${name} may be any version`, fix });
  }
  for (const [name, range] of linksIn(manifest.at("replace"))) {
    if (range === "self.version") continue;
    const fix = "once it is not needed, delete the entry and run `composer update`";
    report(name, { code: "override", message: `\`replace\` keeps ${name} from being installed`, fix });
  }
}

/** Requirements that the lock does not meet. */
export function reportLock(project: Project, lock: Lock, requirements: readonly Requirement[]): void {
  for (const { name, constraint, manifest } of requirements) {
    const [locked] = lock.meeting(name);
    // A branch may meet a range through an alias, and a stand-in has versions of its own.
    const isComparable = locked?.name === name && !isLocal(locked) && !branchOf(locked.version);
    if (locked && !(isComparable && versionScheme.satisfies(locked.version, constraint) === false)) continue;
    const message = `${
      locked ? `has ${name} ${locked.version}` : `lacks ${name}`
    }, but ${manifest} asks for ${constraint}`;
    project.report({ code: "out-of-step", file: LOCK, message, fix: `composer update ${name}` });
  }
}
