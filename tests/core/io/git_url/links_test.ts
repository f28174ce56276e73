import assert from "node:assert/strict";
import { repositoryAmong } from "../../../../core/io/git_url/links.ts";

const HUB = "https://github.com/a/b";
const OTHER = "https://github.com/c/d";

for (
  const [title, links, id] of [
    ["source beats homepage", { Homepage: OTHER, "Source Code": HUB }, "github.com/a/b"],
    ["homepage beats the tracker", { "Bug Reports": `${OTHER}/issues`, homepage_uri: HUB }, "github.com/a/b"],
    ["the tracker beats other links", { Upstream: OTHER, "GitHub: issues": `${HUB}/issues` }, "github.com/a/b"],
    ["any label will do on a known host", { Homepage: "https://x.test/b", Lark: HUB }, "github.com/a/b"],
    ["the first of equals wins", { GitHub: HUB, Repository: OTHER }, "github.com/a/b"],
    ["a host's name inside a label", { Homepage: OTHER, "GitHub Project": HUB }, "github.com/a/b"],
    ["a label that only starts like docs", { Docker: HUB }, "github.com/a/b"],
    ["an unset field", { source: undefined, homepage: HUB }, "github.com/a/b"],
    ["an unknown host, by its label", { source: "https://x.test/a/b" }, "x.test/a/b"],
    ["an unknown host, by .git", { homepage: "https://x.test/b.git" }, "x.test/b"],
    ["an unknown host, by its name", { homepage: "https://gitlab.x.test/a/b" }, "gitlab.x.test/a/b"],
    ["an unknown host, by /-/", { issues: "https://x.test/a/b/-/issues" }, "x.test/a/b"],
    ["shorthand as the source", { repository: "a/b" }, "github.com/a/b"],
    ["not a plain homepage", { homepage: "https://x.test/projects/b" }],
    ["not a sponsor", { Funding: HUB, Source: "https://github.com/sponsors/a", Code: "https://opencollective.com/a" }],
    ["not documentation", { Documentation: HUB, "API docs": HUB, Source: "https://b.readthedocs.io/en/latest" }],
    ["not a badge", { CI: `${HUB}/workflows/ci/badge.svg?branch=main` }],
    ["not a download", { Source: "https://x.test/b-1.0.tar.gz" }],
    ["not free text", { Source: "N/A", Homepage: "and/or" }],
  ] as const
) {
  Deno.test(`repositoryAmong: ${title}`, () =>
    assert.equal(repositoryAmong(Object.entries(links).map(([label, url]) => ({ label, url })))?.id, id));
}
