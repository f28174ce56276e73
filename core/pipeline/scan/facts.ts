import type { Fact, FileLocation, Files, Finding, LockMismatch, OverrideFact, Reportable } from "../../api/mod.ts";
import { type KeyLineFinder, keyLineFinder, shellQuote, shortList } from "../../kit/mod.ts";

/** Collects what a plugin reports during one scan, and turns its facts into findings. */
export class FindingCollector {
  /** The findings so far. Those with `keys` get their lines in {@linkcode finish}. */
  readonly findings: (Finding & FileLocation)[] = [];

  readonly report = (reported: Reportable): void => {
    if ("message" in reported) this.findings.push(reported);
    else if (reported.code !== "out-of-step" || reported.mismatches.length > 0) {
      const { code, file, line, keys } = reported;
      const { message, fix } = describeFact(reported);
      this.findings.push({ code, file, ...line && { line }, keys, message, fix: reported.fix ?? fix });
    }
  };

  /** Looks up the line of each finding that has `keys`, and returns all the findings. */
  async finish(files: Files): Promise<Finding[]> {
    const finders = new Map<string, KeyLineFinder>();
    const located: Finding[] = [];
    for (const { keys, ...finding } of this.findings) {
      const { file } = finding;
      if (keys?.length && !finders.has(file)) finders.set(file, lineFinder(file, await files.text(file) ?? ""));
      const line = finding.line ?? finders.get(file)?.(keys ?? []);
      located.push(line ? { ...finding, line } : finding);
    }
    return located;
  }
}

/** A TOML file may have any name, as `.cargo/config` does. It then starts with a `[table]` or with `key =`. */
function lineFinder(file: string, text: string): KeyLineFinder {
  const firstLine = /^[ \t]*([^\s#].*)/m.exec(text)?.[1] ?? "";
  const isToml = file.endsWith(".toml") || /^(?:\[[^{]*\]|\w[^:]*=)/.test(firstLine);
  return keyLineFinder(text, isToml ? "toml" : "json");
}

function describeFact(fact: Fact): Pick<Finding, "message" | "fix"> {
  const { command } = fact;
  const thenRun = command ? `, then run \`${command}\`` : "";
  switch (fact.code) {
    case "no-lock": {
      const message = `has no ${fact.lockfile ?? "lockfile"}, so its versions are not settled`;
      return { message: fact.owner ? `${fact.owner} ${message}` : message, fix: command };
    }
    case "out-of-step": {
      const clauses = new Set(fact.mismatches.map((each) => typeof each === "string" ? each : describeMismatch(each)));
      const against = fact.manifest ? ` with ${fact.manifest}` : "";
      return { message: `is out of step${against}: ${shortList([...clauses], { separator: "; " })}`, fix: command };
    }
    case "rival-locks":
      return {
        message: fact.file === fact.used
          ? `is the lockfile that was read, but the project also has ${fact.ignored.join(" and ")}`
          : `was not read, because the project also has ${fact.used}`,
        fix: `keep only the lockfile in use: git rm ${fact.ignored.map(shellQuote).join(" ")}`,
      };
    case "newer-format": {
      const cause = fact.feature
        ? `${fact.feature}, which study-deps does not know`
        : `format ${fact.format}, which is newer than ${fact.newestKnown ?? "any known"}`;
      return { message: `has ${cause}, so it may be misread`, fix: "update study-deps" };
    }
    case "unpinned": {
      const reason = fact.range ? `\`${fact.range}\` can resolve to different code over time` : "it may be any version";
      return { message: `${fact.name} is not pinned: ${reason}`, fix: command };
    }
    case "moving-branch":
      return {
        message: `${fact.name} follows ${fact.branch ? `the branch ${fact.branch}` : "the default branch"}`,
        fix: `name a tag or a commit${thenRun}`,
      };
    case "override":
      return { message: describeOverride(fact), fix: `once it is not needed, remove the entry${thenRun}` };
    case "unresolved":
      return { message: `the ${fact.computed} of ${fact.name} is computed, so it could not be read`, fix: command };
    default:
      // A plugin in plain JavaScript can get here.
      throw new TypeError("it reported a finding that has no `message`");
  }
}

function describeMismatch({ kind, name, locked, wanted, manifest }: LockMismatch): string {
  const declarer = manifest ?? "the manifest";
  const request = wanted ? `, but ${declarer} asks for ${wanted}` : "";
  switch (kind) {
    case "missing":
      return `${name} is not locked${request || (manifest ? `, but ${manifest} asks for it` : "")}`;
    case "extra":
      return `${name} is locked but no longer declared${manifest ? ` in ${manifest}` : ""}`;
    case "version":
      return `${name} is locked at ${locked ?? "another version"}${request}`;
    case "source":
      return `${name} is locked from ${locked ?? "another source"}${request}`;
    case "changed":
      return `${name} has changed${wanted ? ` to ${wanted}` : ""} in ${declarer} since ${locked ?? "it"} was locked`;
  }
}

function describeOverride({ name, effect = "overridden", to, setting, note }: OverrideFact): string {
  return [
    `${name} is ${effect}`,
    to && ` ${effect === "overridden" ? "to" : "by"} ${to}`,
    setting && ` in ${setting}`,
    effect === "patched" && ", so the installed code differs from its source",
    note && `; ${note}`,
  ].filter(Boolean).join("");
}
