import type { Finding } from "../../plugin.ts";
import type { Lock, Locked } from "./lockfile.ts";
import type { Declared } from "./manifest.ts";
import { isWithin } from "./versions.ts";

/** Where the lock no longer fits the manifests. Entries left over are not held against it, as Mix keeps them. */
export function lockFindings(byApp: ReadonlyMap<string, readonly Declared[]>, lock: Lock, file: string): Finding[] {
  const causes = [...byApp].flatMap(([app, all]) => {
    const overrides = all.filter(({ isOverride }) => isOverride);
    const deps = overrides.length ? overrides : all;
    if (deps.some(({ isSure, isVague }) => !isSure || isVague)) return [];
    return deps.map((dep) => mismatch(dep, lock.entries.get(app))).find(Boolean) ?? [];
  });
  const shown = causes.length > 3 ? [...causes.slice(0, 3), `and ${causes.length - 3} more`] : causes;
  const message = `is out of step with mix.exs: ${shown.join("; ")}`;
  return causes.length ? [{ code: "out-of-step", file, message, fix: "mix deps.get" }] : [];
}

function mismatch({ app, name, kind, source, constraint }: Declared, locked: Locked | undefined): string | undefined {
  if (!locked) return `${app} is not locked`;
  if (locked.source?.kind === "git") {
    if (kind !== "git") return `${app} is locked to a git repository`;
    if (source?.kind !== "git") return undefined;
    if (source.commit && !locked.source.commit?.startsWith(source.commit)) {
      return `${app} is not locked at ${source.commit}`;
    }
    return source.ref && source.ref !== locked.source.ref ? `${app} is not locked at ${source.ref}` : undefined;
  }
  if (kind === "git") return `${app} is not locked to its git repository`;
  if (name !== locked.name) return `${app} is locked as ${locked.name}, not ${name}`;
  const fits = !constraint || isWithin(locked.version ?? "", constraint, true) !== false;
  return fits ? undefined : `${app} is locked at ${locked.version}, outside ${constraint}`;
}

/** What is worth knowing of one declaration. */
export function dependencyFindings(dep: Declared, locked: Locked | undefined): Finding[] {
  const { app, kind, source, constraint, file, line } = dep;
  const findings: Finding[] = [];
  const add = (code: Finding["code"], message: string, fix: string): void => {
    findings.push({ code, file, line, message, fix });
  };
  if (dep.isOverride) {
    add(
      "override",
      `${app} overrides what other packages ask for`,
      `mix deps.tree, then drop \`override: true\` if nothing needs it`,
    );
  }
  if (dep.isMoving) {
    const branch = source?.kind === "git" && source.ref ? `the branch ${source.ref}` : "the default branch";
    add(
      "moving-branch",
      `${app} follows ${branch}`,
      `give it a \`tag:\` or \`ref:\`, then run \`mix deps.update ${app}\``,
    );
  }
  if (locked || kind === "path") return findings;
  if (dep.isVague) {
    add("unresolved", `the version or source of ${app} is computed, so it could not be read`, "mix deps.get");
  } else if (kind === "hex" && (constraint === null || /^>=? ?0\.0\.0$/.test(constraint))) {
    add("unpinned", `${app} may be any version`, "mix deps.get");
  }
  return findings;
}
