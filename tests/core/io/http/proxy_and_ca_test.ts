import assert from "node:assert/strict";
import { tempFolder } from "../../../support/folder.ts";
import { Server } from "../../../support/server.ts";
import { answer, client } from "./support.ts";

const openssl = (cwd: string, line: string) => new Deno.Command("openssl", { cwd, args: line.split(" ") }).output();
const hasOpenssl = await openssl(".", "version").then(() => true, () => false);

/** The runtime reads the proxy variables from the process, so this needs one of its own. */
async function requestInChildProcess(url: string, env: Record<string, string>) {
  const code = `import { client } from "${import.meta.resolve("./support.ts")}";
    console.log(await client().text("${url}").catch((error) => error.message));`;
  const unset = ["http", "https", "all", "no"].flatMap((name) => [`${name}_proxy`, `${name}_proxy`.toUpperCase()]);
  const inherited = Object.entries(Deno.env.toObject()).filter(([name]) => !unset.includes(name));
  const options = { args: ["eval", code], clearEnv: true, env: { ...Object.fromEntries(inherited), ...env } };
  return new TextDecoder().decode((await new Deno.Command(Deno.execPath(), options).output()).stdout).trim();
}

Deno.test("the proxy variables are honoured, and a proxy's refusal is named", async () => {
  await using server = new Server({ "/a": "direct" });
  await using proxy = new Server({ "/a": "proxied" });
  const refusing = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, answer(403));
  const [proxied, direct, refused] = await Promise.all([
    requestInChildProcess(`${server.url}/a`, { HTTP_PROXY: proxy.url }),
    requestInChildProcess(`${server.url}/a`, { HTTP_PROXY: proxy.url, NO_PROXY: "127.0.0.1" }),
    requestInChildProcess(server.url.replace("http", "https"), {
      https_proxy: `http://127.0.0.1:${refusing.addr.port}`,
    }),
  ]);
  await refusing.shutdown();
  assert.deepEqual([proxied, direct], ["proxied", "direct"]);
  assert.match(refused, /the proxy refused/);
});

Deno.test("a company's certificate authority is trusted once it is named", { ignore: !hasOpenssl }, async () => {
  using folder = tempFolder();
  const request = "req -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes";
  Deno.writeTextFileSync(`${folder.path}/names`, "subjectAltName=IP:127.0.0.1");
  await openssl(folder.path, `${request} -x509 -subj /CN=company -keyout ca.key -out ca.pem`);
  await openssl(folder.path, `${request} -subj /CN=server -keyout key -out csr`);
  await openssl(folder.path, "x509 -req -in csr -CA ca.pem -CAkey ca.key -set_serial 1 -extfile names -out cert");
  const [cert, key] = ["cert", "key"].map((name) => Deno.readTextFileSync(`${folder.path}/${name}`));
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, cert, key, onListen() {} },
    () => new Response("a"),
  );
  const url = `https://127.0.0.1:${server.addr.port}`;

  await assert.rejects(client().text(url), { message: /cannot trust the certificate/, hint: /SSL_CERT_FILE/ });
  for (const name of ["NODE_EXTRA_CA_CERTS", "SSL_CERT_FILE"]) {
    assert.equal(await client({ [name]: `${folder.path}/ca.pem` }).text(url), "a");
  }
  assert.equal(await client({ SSL_CERT_DIR: folder.path }).text(url), "a");
});
