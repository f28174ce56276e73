import { posix } from "node:path";
import type { Project } from "../../../plugin.ts";
import { parseRequirement } from "../requirement.ts";
import { registrySource } from "../sources.ts";
import { Collector, type Declared, type Site } from "./declared.ts";
import { parseRequirementsFile, type RequirementsFile } from "./requirements_file.ts";

/** The requirements and constraints of one file, and of the files that it includes with `-r` and `-c`. */
interface FollowedRequirements {
  readonly declared: Declared[];
  readonly constraints: Declared[];
}

/** Ends a chain of includes that symbolic links make endless. */
export const MAX_FILES = 500;

/** A project's requirements files, each parsed once. */
export class RequirementsGraph {
  readonly #parsed = new Map<string, RequirementsFile | undefined>();
  readonly #declared = new Map<string, Declared[]>();
  /** The files whose requirements have been taken. */
  readonly required = new Set<string>();
  readonly #project: Project;

  constructor(project: Project) {
    this.#project = project;
  }

  async parse(file: string): Promise<RequirementsFile | undefined> {
    if (!this.#parsed.has(file)) {
      const text = await this.#project.text(file);
      this.#parsed.set(file, text === undefined ? undefined : parseRequirementsFile(text));
    }
    return this.#parsed.get(file);
  }

  #declaredIn(manifest: string, parsed: RequirementsFile): Declared[] {
    const known = this.#declared.get(manifest);
    if (known) return known;
    const into = new Collector(this.#project, "");
    for (const { text, line, checksums } of parsed.lines) {
      const site = { manifest, line, category: "runtime" } as const;
      const requirement = checksums.length > 0 ? parseRequirement(text) : undefined;
      if (requirement) into.add({ ...requirement, checksums }, site);
      else into.addText(text, site);
    }
    this.#declared.set(manifest, into.declared);
    return into.declared;
  }

  async #reportMissing(file: string, from: Pick<Site, "manifest" | "line">): Promise<void> {
    const isRemote = file.includes("://");
    if (!isRemote && await this.#project.exists(file)) return;
    const message = isRemote
      ? "refers to a file on the network, which is not read"
      : `refers to ${file}, which is missing`;
    const fix = isRemote ? "keep a copy of that file in the project" : "restore the file, or correct the path";
    this.#project.report({ code: "unresolved", file: from.manifest, line: from.line, message, fix });
  }

  /**
   * Reads a file and those that it includes. A file that an earlier call took requirements from is skipped, so that `-r
   * requirements.txt` in a development file does not also make those development requirements.
   */
  async follow(start: string, site: Site): Promise<FollowedRequirements> {
    const found: FollowedRequirements = { declared: [], constraints: [] };
    const queue = [{ file: start, constrains: false, from: site }];
    const { category, group } = site;
    const seen = new Set<string>();
    let index: string | undefined;
    let hasExtras = false;
    for (const { file, constrains, from } of queue) {
      const key = `${constrains} ${file}`;
      if (seen.has(key) || (!constrains && file !== start && this.required.has(file))) continue;
      if (seen.add(key).size > MAX_FILES) {
        const message = `includes over ${MAX_FILES} other files, and the rest were not read`;
        this.#project.report({ code: "unresolved", file: start, message, fix: "look for a loop of symbolic links" });
        break;
      }
      const parsed = file.includes("://") ? undefined : await this.parse(file);
      if (!parsed) {
        await this.#reportMissing(file, from);
        continue;
      }
      if (!constrains) this.required.add(file);
      index ??= parsed.index;
      hasExtras ||= parsed.extraIndexes.length > 0;
      const list = constrains ? found.constraints : found.declared;
      for (const each of this.#declaredIn(file, parsed)) list.push({ ...each, category, group });
      for (const reference of parsed.references) {
        const { path, line } = reference;
        const isAbsolute = path.includes("://") || posix.isAbsolute(path);
        const next = isAbsolute ? path : posix.join(posix.dirname(file), path.replaceAll("\\", "/"));
        const includedFrom = { ...site, manifest: file, line };
        queue.push({ file: next, constrains: constrains || reference.constrains, from: includedFrom });
      }
    }
    const place = hasExtras ? undefined : registrySource(index);
    return place ? { ...found, declared: found.declared.map((each) => each.place ? each : { ...each, place }) } : found;
  }
}
