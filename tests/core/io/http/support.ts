import { HttpClient } from "../../../../core/io/http/http.ts";

export function client(env: Record<string, string> = {}, settings = {}) {
  const signal = new AbortController().signal;
  return new HttpClient({ env: (name) => env[name], home: "/nonexistent", offline: false, signal, ...settings });
}

export const answer = (status: number, headers = {}) => () => new Response("no", { status, headers });
export const redirect = (location: string, status = 302) => answer(status, { location });

/** A handler that gives each reply once, and the last from then on. */
export function inTurn(...replies) {
  return (request) => {
    const reply = replies.length > 1 ? replies.shift() : replies[0];
    return typeof reply === "function" ? reply(request) : reply;
  };
}

/** A loopback server that writes raw text to each connection in turn, and then closes it or stalls. */
export function rawServer(replies: (string | Uint8Array)[], ending: "close" | "stall") {
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const connections: Deno.Conn[] = [];
  const serving = (async () => {
    for await (const connection of listener) {
      const reply = replies[Math.min(connections.push(connection), replies.length) - 1];
      try {
        await connection.read(new Uint8Array(4096));
        await connection.write(typeof reply === "string" ? new TextEncoder().encode(reply) : reply);
        if (ending === "close") await connection.closeWrite();
      } catch { /* The client closed the connection first. */ }
    }
  })();
  return {
    url: `http://127.0.0.1:${listener.addr.port}`,
    connections,
    async [Symbol.asyncDispose]() {
      listener.close();
      for (const connection of connections) connection.close();
      await serving;
    },
  };
}

/** Lowers a limit until the end of the scope. */
export function lowered(limits, name: string, value: number) {
  const usual = limits[name];
  limits[name] = value;
  return { [Symbol.dispose]: () => void (limits[name] = usual) };
}
