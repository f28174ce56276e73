import type { Invocation } from "../command.ts";
import { serve } from "../mcp/server.ts";
import { note } from "../output.ts";

export async function run(invocation: Invocation): Promise<number> {
  if (Deno.stdin.isTerminal()) note("waiting for an MCP client on stdin; Ctrl-D ends it");
  await serve(invocation);
  return 0;
}
