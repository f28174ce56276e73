import { posix } from "node:path";
import type { Category, Files } from "../../../plugin.ts";

const AT_ROOT = /^(requirements.*|.*requirements)\.(txt|in)$|^requirements(-dev)?\.lock$/i;
const RUNTIME = /^(requirements|base|common|core|default|main|app|install|run|runtime|prod|production)$/;
const DEV =
  /^(dev\w*|tests?|testing|unittests?|docs?|documentation|lint\w*|ci|typing|types|typecheck\w*|mypy|style|format\w*|coverage|local|qa|tox|nox|bench\w*|release|debug|precommit|commit|rtd|readthedocs|sphinx|pytest|flake8|e2e|examples?|tools?)$/;

/** The requirements files at the project's root and in its `requirements` folder. */
export async function findRequirementsFiles(files: Files): Promise<string[]> {
  const root = await files.list("");
  const hasFolder = root.some(({ name, isFolder }) => isFolder && name === "requirements");
  const nested = hasFolder ? await files.list("requirements") : [];
  return [
    ...root.filter(({ name, isFolder }) => !isFolder && AT_ROOT.test(name)).map(({ name }) => name),
    ...nested.filter(({ name, isFolder }) =>
      !isFolder && /\.(txt|in|pip)$/.test(name) && !/^(readme|licen[cs]e)/i.test(name)
    )
      .map(({ name }) => `requirements/${name}`),
  ];
}

/** What a requirements file is for, as far as its name says. `unnamed` is for the rest of the `requirements` folder. */
export function categoryOf(file: string, unnamed: Category): Category {
  const words = posix.basename(file).toLowerCase().split(/[^a-z0-9]+/);
  if (words.some((word) => DEV.test(word))) return "dev";
  if (words.includes("build")) return "build";
  if (words.some((word) => /^(optionals?|extras?)$/.test(word))) return "optional";
  return !file.includes("/") || words.some((word) => RUNTIME.test(word)) ? "runtime" : unnamed;
}
