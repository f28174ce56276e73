import type { Category, Data, Project } from "../../../plugin.ts";
import { parseRequirement, type Requirement } from "../requirement.ts";

/** Where a requirement is written. */
export interface Site {
  readonly manifest: string;
  readonly category: Category;
  /** The extra or group that holds it. */
  readonly group?: string;
  /** The only package manager that reads its table. */
  readonly tool?: string;
  readonly line?: number;
}

/** A requirement of the project's. */
export interface Declared extends Requirement, Site {}

/** A requirements file that a manifest takes its requirements from. */
interface Inclusion {
  readonly file: string;
  readonly site: Site;
}

/** What is said of an address for which nothing gives a name. */
export const NAMELESS = {
  message: "a requirement gives an address but no name",
  fix: "write it as `<name> @ <address>`",
};

/** Gathers one manifest's requirements, and reports those that cannot be read. */
export class Collector {
  readonly declared: Declared[] = [];
  readonly inclusions: Inclusion[] = [];
  #problems = 0;
  readonly #project: Project;
  readonly #text: string;

  constructor(project: Project, text: string) {
    this.#project = project;
    this.#text = text;
  }

  add(requirement: Requirement, site: Site): void {
    const { name, place } = requirement;
    if (place?.kind === "unsupported") {
      const message = `${name || "a requirement"} comes from ${place.system}, and only git repositories can be studied`;
      this.unresolved(site, message, "name a git mirror of it with `--repo`", name);
    } else if (name) {
      this.declared.push({ ...requirement, ...site });
    } else if (place?.kind === "git") {
      // A lock may know the name.
      this.declared.push({ ...requirement, ...site, line: site.line ?? this.#lineOf(place.url) });
    } else if (place?.kind !== "local") {
      this.unresolved(site, NAMELESS.message, NAMELESS.fix, "://");
    }
  }

  addText(text: string, site: Site): void {
    const requirement = parseRequirement(text);
    if (requirement) return this.add(requirement, site);
    // An address may hold a password, so the quotation stops before any.
    const shown = text.trim().split("://", 1)[0].slice(0, 60);
    this.unresolved(site, `cannot read the requirement \`${shown}\``, "write it as in `name[extra]>=1.0`", shown);
  }

  /** Adds a TOML list of requirements. */
  addList(list: Data, site: Site): void {
    if (list.exists && !Array.isArray(list.raw)) {
      this.unresolved(
        site,
        "requirements must be a list of strings",
        "put them in `[ ]`",
        site.group ?? "dependencies",
      );
    }
    for (const item of list.items()) {
      if (!item.at("include-group").exists) this.addText(item.string() ?? String(JSON.stringify(item.raw)), site);
    }
  }

  /** Reports a gap, at the site's line or else at the first that holds `near`. */
  unresolved(site: Pick<Site, "manifest" | "line">, message: string, fix: string, near = ""): void {
    // A file that is not what its name says would otherwise give a finding for every line.
    if (++this.#problems > 50) return;
    this.#project.report({
      code: "unresolved",
      file: site.manifest,
      line: site.line ?? this.#lineOf(near),
      message,
      fix,
    });
  }

  #lineOf(near: string): number | undefined {
    const at = near ? this.#text.indexOf(near) : -1;
    return at < 0 ? undefined : this.#text.slice(0, at).split("\n").length;
  }
}
