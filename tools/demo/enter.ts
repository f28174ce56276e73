// Runs the command with the demo's environment. Deno itself starts with the user's environment, so that it can load
// its libraries through the user's cache, registry and proxy.
const world = JSON.parse(Deno.env.get("DEMO_ENVIRONMENT"));
for (const name of Object.keys(Deno.env.toObject())) if (name && !name.includes("=")) Deno.env.delete(name);
for (const [name, value] of Object.entries(world)) Deno.env.set(name, value);
await import("../../cli.ts");
