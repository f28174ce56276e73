/** Ends a process that we started, and its descendants: git's transport helpers outlive it when they are blocked. */
export function endProcessTree(child: Deno.ChildProcess): void {
  const descendants = descendantsOf(child.pid);
  for (const end of [() => child.kill("SIGTERM"), ...descendants.map((pid) => () => Deno.kill(pid, "SIGTERM"))]) {
    try {
      end();
    } catch {
      // It has ended already.
    }
  }
}

function descendantsOf(pid: number): number[] {
  return childrenOf(pid).flatMap((child) => [child, ...descendantsOf(child)]);
}

function childrenOf(pid: number): number[] {
  const numbers = (text: string): number[] => (text.match(/\d+/g) ?? []).map(Number);
  try {
    return numbers(Deno.readTextFileSync(`/proc/${pid}/task/${pid}/children`));
  } catch {
    try {
      return numbers(
        new TextDecoder().decode(new Deno.Command("pgrep", { args: ["-P", `${pid}`] }).outputSync().stdout),
      );
    } catch {
      return [];
    }
  }
}
