import assert from "node:assert/strict";
import { Git } from "../../../../core/io/git/git.ts";
import { BARE_ENV } from "../../../support/git.ts";

const needsSignals = { ignore: Deno.build.os === "windows" };

Deno.test(
  "a Ctrl-C that ends git before it reaches us is an interruption, not git's failure",
  needsSignals,
  async () => {
    const run = new AbortController();
    const interruption = new Error("interrupted");
    const git = new Git({ env: BARE_ENV, offline: true, signal: run.signal });
    const options = {
      config: ["alias.interrupted=!echo >&2; kill -INT $PPID"],
      onProgress: () => setTimeout(() => run.abort(interruption), 500),
    };
    await assert.rejects(git.text(["interrupted"], options), interruption);
  },
);
