import { posix } from "node:path";
import type { Category, Data, Project } from "../../../plugin.ts";
import { parseRequirement, type Requirement } from "../requirement.ts";

/** Where a requirement is written. */
export interface Site {
  readonly manifest: string;
  readonly category: Category;
  /** The extra or group that it is in. */
  readonly group?: string;
  /** The package manager that reads its table, if the table is not a standard one. */
  readonly tool?: string;
  readonly line?: number;
}

/** A requirement, with where the project declares it. */
export interface Declared extends Requirement, Site {}

/** The finding for a requirement that has an address but no name. */
export const NAMELESS = {
  message: "a requirement gives an address but no name",
  fix: "write it as `<name> @ <address>`",
};

/** A file that is not a manifest at all would otherwise give a finding for every line. */
const MAX_FINDINGS = 50;
/** Keeps a message that quotes a requirement on one line. */
const MAX_QUOTED_LENGTH = 60;

/** Gathers one manifest's requirements, and reports those that cannot be read. */
export class Collector {
  readonly declared: Declared[] = [];
  /** The requirements files that the manifest takes requirements from. */
  readonly inclusions: { readonly file: string; readonly site: Site }[] = [];
  #problems = 0;

  constructor(readonly project: Project, readonly text: string) {}

  add(requirement: Requirement, site: Site): void {
    const { name, place } = requirement;
    if (place?.kind === "unsupported") {
      const message = `${name || "a requirement"} comes from ${place.system}, and only git repositories can be studied`;
      this.unresolved(site, message, "name a git mirror of it with `--repo`", name);
    } else if (name) {
      this.declared.push({ ...requirement, ...site });
    } else if (place?.kind === "git") {
      // A lockfile may have the name.
      this.declared.push({ ...requirement, ...site, line: site.line ?? this.#lineOf(place.url) });
    } else if (place?.kind !== "local") {
      this.unresolved(site, NAMELESS.message, NAMELESS.fix, "://");
    }
  }

  addText(text: string, site: Site & Pick<Requirement, "checksums">): void {
    const requirement = parseRequirement(text);
    if (requirement) return this.add(requirement, site);
    // An address may contain a password, so quote only the text before `://`.
    const shown = text.trim().split("://", 1)[0].slice(0, MAX_QUOTED_LENGTH);
    this.unresolved(site, `cannot read the requirement \`${shown}\``, "write it as in `name[extra]>=1.0`", shown);
  }

  /** Adds a TOML list of requirements. */
  addList(list: Data, site: Site): void {
    if (list.exists && !Array.isArray(list.raw)) {
      const key = site.group ?? "dependencies";
      this.unresolved(site, "requirements must be a list of strings", "put them in `[ ]`", key);
    }
    for (const item of list.items()) {
      if (!item.at("include-group").exists) this.addText(item.string() ?? String(JSON.stringify(item.raw)), site);
    }
  }

  /** Records requirements files by their paths from the manifest's folder. */
  include(files: readonly string[], site: Site): void {
    for (const file of files) this.inclusions.push({ file: posix.join(posix.dirname(site.manifest), file), site });
  }

  /** Reports a requirement that cannot be read: at the site's line, or else at the first line that contains `near`. */
  unresolved(site: Pick<Site, "manifest" | "line">, message: string, fix: string, near = ""): void {
    if (++this.#problems > MAX_FINDINGS) return;
    const { manifest: file, line = this.#lineOf(near) } = site;
    this.project.report({ code: "unresolved", file, line, message, fix });
  }

  #lineOf(near: string): number | undefined {
    const at = near ? this.text.indexOf(near) : -1;
    return at < 0 ? undefined : this.text.slice(0, at).split("\n").length;
  }
}
