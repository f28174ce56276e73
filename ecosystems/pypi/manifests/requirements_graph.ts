import { posix } from "node:path";
import { relativePath } from "../../../kit.ts";
import type { Project } from "../../../plugin.ts";
import { registrySource } from "../sources.ts";
import { Collector, type Declared, type Site } from "./declared.ts";
import { parseRequirementsFile, type RequirementsFile } from "./requirements_file.ts";

/** Ends a chain of includes that symbolic links make endless. */
export const MAX_FILES = 500;

/** A project's requirements files, each parsed once. */
export class RequirementsGraph {
  readonly #parsed = new Map<string, RequirementsFile>();
  readonly #declared = new Map<string, Declared[]>();
  /** The files whose requirements have been taken. */
  readonly required = new Set<string>();

  constructor(readonly project: Project) {}

  /** The one spelling of a file that is named from `folder`, perhaps as on Windows. */
  locate(folder: string, path: string): string {
    return relativePath(this.project.folder, folder, path.replaceAll("\\", "/"));
  }

  async parse(file: string): Promise<RequirementsFile | undefined> {
    const text = await this.project.text(file);
    return text === undefined ? undefined : this.#parsed.getOrInsertComputed(file, () => parseRequirementsFile(text));
  }

  #declaredIn(manifest: string, { lines }: RequirementsFile): Declared[] {
    return this.#declared.getOrInsertComputed(manifest, () => {
      const into = new Collector(this.project, "");
      for (const { text, line, checksums } of lines) {
        into.addText(text, { manifest, line, category: "runtime", ...checksums.length > 0 && { checksums } });
      }
      return into.declared;
    });
  }

  async #reportMissing(file: string, from: Pick<Site, "manifest" | "line">): Promise<void> {
    const isRemote = file.includes("://");
    if (!isRemote && await this.project.exists(file)) return;
    const message = `refers to ${isRemote ? "a file on the network, which is not read" : `${file}, which is missing`}`;
    const fix = isRemote ? "keep a copy of that file in the project" : "restore the file, or correct the path";
    this.project.report({ code: "unresolved", file: from.manifest, line: from.line, message, fix });
  }

  /**
   * Reads a file and those that it includes with `-r` and `-c`. A file that an earlier call took requirements from is
   * skipped, so that `-r requirements.txt` in a development file does not also make those development requirements.
   */
  async follow(start: string, site: Site): Promise<{ declared: Declared[]; constraints: Declared[] }> {
    const [declared, constraints]: Declared[][] = [[], []];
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
        this.project.report({ code: "unresolved", file: start, message, fix: "look for a loop of symbolic links" });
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
      const list = constrains ? constraints : declared;
      for (const each of this.#declaredIn(file, parsed)) list.push({ ...each, category, group });
      for (const { path, line, constrains: isConstraint } of parsed.references) {
        const isAbsolute = path.includes("://") || posix.isAbsolute(path);
        const next = isAbsolute ? path : this.locate(posix.dirname(file), path);
        queue.push({ file: next, constrains: constrains || isConstraint, from: { ...site, manifest: file, line } });
      }
    }
    const place = hasExtras ? undefined : registrySource(index);
    return { declared: declared.map((each) => place && !each.place ? { ...each, place } : each), constraints };
  }
}
