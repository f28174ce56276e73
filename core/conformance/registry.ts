import assert from "node:assert/strict";
import type { Ecosystem, RegistryContext } from "../api/mod.ts";
import { createRegistryContext, overrideVariable } from "../context/mod.ts";
import { HttpClient } from "../io/mod.ts";
import { StudyError } from "../util/mod.ts";
import { emptyHost, NOWHERE, sampleFiles, withInput } from "./fixtures.ts";
import type { Samples } from "./types.ts";

const GARBLED = ["", "null", "[]", "{}", "[null]", '"text"', '{"versions": [', "<html>Sign in</html>", "\0\x01\xff"];

export async function checkMissingPackage(ecosystem: Ecosystem, { release }: Samples): Promise<void> {
  await using server = serve("not found", 404);
  const { context, asked } = connect(ecosystem, server);
  assert.equal(await ecosystem.releases(release, context), undefined, "`releases` must give undefined");
  assert.ok(asked.some((url) => url.startsWith(`${context.override}/`)), "`releases` must ask `context.override`");
  assert.equal(await ecosystem.locate(release, context), undefined, "`locate` must give undefined");
  await allowUserError(() => ecosystem.archive?.(release, context));

  asked.length = 0;
  const installed = await ecosystem.locateInstalled?.(release, context);
  assert.equal(installed, undefined, "`locateInstalled` must give undefined where nothing is installed");
  await ecosystem.isPrivate?.(release, context);
  assert.equal(asked.length, 0, "`locateInstalled` and `isPrivate` must make no request");
}

export async function checkGarbledReplies(ecosystem: Ecosystem, { release }: Samples): Promise<void> {
  for (const body of GARBLED) {
    await using server = serve(body, 200);
    const { context } = connect(ecosystem, server);
    await withInput(`the reply ${JSON.stringify(body)}`, async () => {
      const listing = await allowUserError(() => ecosystem.releases(release, context));
      assert.deepEqual(listing?.releases ?? [], [], "`releases` lists versions that the reply does not have");
      await allowUserError(() => ecosystem.locate(release, context));
      await allowUserError(() => ecosystem.archive?.(release, context));
    });
  }
}

/** Errors from `http` and `host.error` are meant for the user, and are allowed. Any other is a bug in the plugin. */
async function allowUserError<T>(call: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await call();
  } catch (error) {
    if (error instanceof StudyError) return undefined;
    throw error;
  }
}

/** Starts a registry that gives the same reply to every request. */
function serve(body: string, status: number): Deno.HttpServer<Deno.NetAddr> {
  return Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, () => new Response(body, { status }));
}

/** A context that sends every request to the server. `asked` lists the URLs that the plugin requested. */
function connect({ id }: Ecosystem, server: { addr: Deno.NetAddr }): { context: RegistryContext; asked: string[] } {
  const override = `http://127.0.0.1:${server.addr.port}`;
  const asked: string[] = [];
  const toLoopback = (url: string): string => {
    asked.push(url);
    return `${override}/${asked.length}`;
  };
  class LoopbackClient extends HttpClient {
    override request: HttpClient["request"] = (url, options) => super.request(toLoopback(url), options);
    override stream: HttpClient["stream"] = (url, options) => super.stream(toLoopback(url), options);
  }
  const host = emptyHost({ [overrideVariable(id)]: override });
  const { signal } = new AbortController();
  const http = new LoopbackClient({ env: host.env, home: NOWHERE, offline: false, signal });
  return { context: { ...createRegistryContext(id, NOWHERE, host, http), project: sampleFiles({}) }, asked };
}
