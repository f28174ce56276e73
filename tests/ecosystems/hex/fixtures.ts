export const COMMIT = "0123456789abcdef0123456789abcdef01234567";

/** A mix.exs whose `deps` is on line 3, followed by more of the module. */
export function mixfile(deps, more = "", settings = "app: :app") {
  return `defmodule App.MixProject do\n  use Mix.Project\n  def project, do: [${settings}, deps: ${deps}]\n${more}\nend\n`;
}

export const MIX = mixfile(`[
  {:drum, "~> 0.9", hex: :drum_ex},
  {:moss, github: "acme/moss", branch: "next", sparse: "moss", override: true},
  {:secret, "~> 1.0", organization: "acme", only: :test}
]`);

export const LOCK = `%{
  "drum": {:hex, :drum_ex, "0.9.1", "aa", [:mix], [{:skin, "~> 1.0", [hex: :skin, repo: "hexpm", optional: false]}, {:rim, ">= 0.0.0", [optional: true]}], "hexpm", "BB"},
  "moss": {:git, "https://me:pw@github.com/acme/moss.git", "${COMMIT}", [branch: "next", sparse: "moss"]},
  "secret": {:hex, :secret, "1.1.0-rc.1", "cc", [:mix], [], "hexpm:acme"},
  "skin" => {:hex, :skin, "1.0.0", "dd", [:rebar3], []}
}
`;

/** Each finding as `code file:line`, less the notes. */
export function problems({ findings }) {
  const notes = ["no-lock", "unpinned", "moving-branch", "override"];
  return findings.flatMap(({ code, file, line }) =>
    notes.includes(code) ? [] : `${code} ${[file, line].filter(Boolean).join(":")}`
  );
}
