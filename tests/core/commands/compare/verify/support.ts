import { verifyRelease } from "../../../../../core/commands/compare/verify.ts";

export const verify = async (w, spec, options = {}) => verifyRelease(await w.session(options), spec, options);

/** Each path's verdict. */
export const verdicts = ({ files }) => Object.fromEntries(files.map(({ path, status }) => [path, status]));

/** Takes rows of `path: [content, verdict]` apart into an archive's files, below `top`, and the verdicts expected. */
export function split(rows, top = "") {
  return [
    Object.fromEntries(Object.entries(rows).map(([path, [content]]) => [top + path, content])),
    Object.fromEntries(Object.entries(rows).map(([path, [, status]]) => [path, status])),
  ];
}
