import type { CommandSpec } from "../command.ts";

export const INTEGRATION_COMMANDS: readonly CommandSpec[] = [
  {
    name: "mcp",
    usage: "",
    summary: "serve dependencies' source to an agent, over MCP on stdio",
    details: "Its tools list dependencies, get a package's path, list, search and read its files, and diff releases. " +
      "Each call reads the project's current files. It ends when stdin closes.",
    flags: [],
    examples: [["mcp", "for the project in this folder"], ["mcp -C ~/app --offline", "only what is on disk"]],
    load: async () => (await import("../commands/mcp/server.ts")).runMcp,
  },
  {
    name: "completions",
    usage: "<shell>",
    arity: [0, 1],
    summary: "print the completion script for bash, zsh or fish",
    details: 'In ~/.bashrc or ~/.zshrc, write `eval "$(study-deps completions <shell>)"`. ' +
      "In fish's config.fish, write `study-deps completions fish | source`.",
    flags: [{
      name: "names",
      value: "kind",
      help:
        "for the scripts: list the dependencies, worktrees, languages, refs or codes that start with the word after `--`",
    }],
    examples: [["completions zsh", "the script for zsh"]],
    completes: ["bash", "zsh", "fish"],
    takesRest: true,
    load: async () => (await import("../commands/completions/completions.ts")).runCompletions,
  },
];
