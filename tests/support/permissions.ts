import { COMMAND } from "./world.ts";

/** Root passes every check of permissions, unless it is started without these capabilities. */
const WITHOUT_OVERRIDE = ["--bounding-set", "--inh-caps"].map((set) => `${set}=-dac_override,-dac_read_search`);
const isRoot = Deno.uid() === 0;

function canDropOverride() {
  try {
    return new Deno.Command("setpriv", { args: [...WITHOUT_OVERRIDE, "true"] }).outputSync().success;
  } catch {
    return false;
  }
}

/** For `Deno.test`: skips it where the command cannot be held to files' permissions. */
export const needsPermissions = { ignore: Deno.build.os === "windows" || isRoot && !canDropOverride() };

/** For `World.run`: holds the command to files' permissions, even under root. */
export const unprivileged = { command: isRoot ? ["setpriv", ...WITHOUT_OVERRIDE, ...COMMAND] : COMMAND };
