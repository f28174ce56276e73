import { userInfo } from "node:os";
import { join } from "node:path";
import { exists, writeFiles } from "./folder.ts";

const SSHD = "/usr/sbin/sshd";
export const needsSshd = { ignore: Deno.build.os !== "linux" || !exists(SSHD) };

/**
 * A real sshd on loopback that serves a world's upstream repositories, as `github.com` and as the alias `work`. The
 * world's ssh knows its host key and has a key that it accepts. Use it with `await using`.
 */
export async function startSshd(w) {
  const folder = join(w.base, "ssh");
  const at = (name) => join(folder, name);
  Deno.mkdirSync(folder);
  const makeKey = (name, passphrase = "") => {
    new Deno.Command("ssh-keygen", { args: ["-q", "-t", "ed25519", "-N", passphrase, "-f", at(name)] }).outputSync();
    return Deno.readTextFileSync(at(`${name}.pub`));
  };
  const keys = {
    host: makeKey("host"),
    key: makeKey("key"),
    other: makeKey("other"),
    locked: makeKey("locked", "open sesame"),
  };
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const { port } = listener.addr;
  listener.close();
  writeFiles(folder, {
    authorized_keys: keys.key + keys.locked,
    // As a forge does, it takes the repository's path from the command, with or without `.git`.
    serve: `path=\${SSH_ORIGINAL_COMMAND#*\\'}; path=\${path%\\'}; echo "$path" >>${at("requests")}
      exec git -c uploadpack.allowFilter=true -c uploadpack.allowAnySHA1InWant=true upload-pack "${w.base}/upstream/\${path%.git}"\n`,
    requests: "",
    sshd_config: [
      `ListenAddress 127.0.0.1:${port}`,
      `HostKey ${at("host")}`,
      `AuthorizedKeysFile ${at("authorized_keys")}`,
      `ForceCommand sh ${at("serve")}`,
      `SetEnv PATH=${w.env.PATH} HOME=${folder}`,
      "AcceptEnv GIT_PROTOCOL",
      "PidFile none",
      "StrictModes no",
      "UsePAM no",
      "PasswordAuthentication no",
      "KbdInteractiveAuthentication no",
      "PermitUserRC no",
      "MaxStartups 100",
    ].join("\n") + "\n",
  });

  /** Sets the key that the world's ssh offers, and the one that it expects of the host. */
  const use = ({ key = "key", hostKey = "host" } = {}) =>
    writeFiles(folder, {
      known_hosts: hostKey ? `[127.0.0.1]:${port} ${keys[hostKey]}` : "",
      // Every host is this server, so no test can reach another.
      config: `HostName 127.0.0.1\nPort ${port}\nIdentityFile ${at(key)}\nIdentitiesOnly yes\nIdentityAgent none
        UserKnownHostsFile ${at("known_hosts")}\nGlobalKnownHostsFile /dev/null\nKexAlgorithms curve25519-sha256\n`,
    });
  use();
  w.env.GIT_SSH_COMMAND = `ssh -F ${at("config")} -l ${userInfo().username}`;

  // As root, sshd needs the folder that its service would make.
  if (Deno.uid() === 0) Deno.mkdirSync("/run/sshd", { recursive: true });
  const server = new Deno.Command(SSHD, { args: ["-D", "-e", "-f", at("sshd_config")], stderr: "piped" }).spawn();
  const listening = Promise.withResolvers();
  const ended = (async () => {
    let log = "";
    for await (const text of server.stderr.pipeThrough(new TextDecoderStream())) {
      if ((log += text).includes("Server listening")) listening.resolve();
    }
    listening.reject(new Error(`sshd did not start: ${log}`));
  })();
  await listening.promise;
  return {
    use,
    requests: () => Deno.readTextFileSync(at("requests")).split("\n").filter(Boolean),
    async [Symbol.asyncDispose]() {
      server.kill();
      await Promise.all([server.status, ended]);
    },
  };
}
