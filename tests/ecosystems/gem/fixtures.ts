import gem from "../../../ecosystems/gem/mod.ts";
import { scanFiles } from "../../support/plugin.ts";

export const COMMIT = "0123456789abcdef0123456789abcdef01234567";

export const GEMFILE = `source "https://rubygems.org"
gem "flint", "~> 1.0"
gem "moss", github: "acme/moss", branch: "next", glob: "ruby/*.gemspec"
gem "engine", path: "engines/engine"
gem "bundler"
gem "zones", platforms: %i[windows jruby]
source "https://gems.example.test/team" do
  gem "secret", group: :test
end
`;

export const LOCK = `GIT
  remote: https://user:hunter2@github.com/acme/moss.git
  revision: ${COMMIT}
  branch: next
  glob: ruby/*.gemspec
  specs:
    moss (0.3.0)
      flint (>= 1.0, < 2)

PATH
  remote: engines/engine
  specs:
    engine (0.1.0)
      spark

GEM
  remote: https://rubygems.org/
  specs:
    flint (1.4.0-arm64-darwin)
      spark (~> 2.0)
    flint (1.4.0-x86_64-linux)
      spark (~> 2.0)
    spark (2.1.0)
      bundler

GEM
  remote: https://gems.example.test/team/
  specs:
    secret (5.0.0.rc1)

PLATFORMS
  arm64-darwin

DEPENDENCIES
  bundler
  engine!
  flint (~> 1.0)
  moss!
  secret!
  zones

CHECKSUMS
  flint (1.4.0-arm64-darwin) sha256=AB12
  moss (0.3.0)

RUBY VERSION
   ruby 3.3.0p0

BUNDLED WITH
   2.6.2
`;

export const scan = (files, options = {}) => scanFiles(gem, files, options);

/** Each row as `name constraint`, with `(dev)` where that is its category. */
export function brief({ dependencies }) {
  return dependencies.map((row) =>
    [row.name, row.constraint, row.category === "dev" && "(dev)"].filter(Boolean).join(" ")
  );
}

/** The findings that every scan warns of, as `code file:line`. */
export function warnings({ findings }) {
  return findings.filter(({ code }) => !/no-lock|unpinned|moving-branch|override/.test(code))
    .map(({ code, file, line }) => `${code} ${file}${line ? `:${line}` : ""}`);
}
