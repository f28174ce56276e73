import { Buffer } from "node:buffer";
import { BARE_ENV, git } from "../../tests/support/git.ts";

const FIRST_COMMIT_TIME = 1_400_000_000;
const PIECE_LENGTH = 1 << 20;

const data = (text) => `data ${Buffer.byteLength(text)}\n${text}\n`;
const person = (step) => `dev ${step % 23} <dev${step % 23}@example.test> ${FIRST_COMMIT_TIME + step * 40_000} +0000`;

export function blob(mark, text) {
  return `blob\nmark :${mark}\n${data(text)}`;
}

/** The next commit of `trunk`, marked with its `step`. Each of `files` is a path with a text or a blob's mark. */
export function commit(step, message, files) {
  const changes = files.map(([path, content]) =>
    typeof content === "number" ? `M 100644 :${content} ${path}\n` : `M 100644 inline ${path}\n${data(content)}`
  );
  return `commit refs/heads/trunk\nmark :${step}\ncommitter ${person(step)}\n${data(message)}${changes.join("")}`;
}

export function tag(name, step) {
  return `tag ${name}\nfrom :${step}\ntagger ${person(step)}\n${data(name)}`;
}

/** Makes a bare repository of a stream of the commands above. */
export async function importRepository(gitDir, commands) {
  git(".", "init", "-q", "--bare", "--template=", "-b", "trunk", gitDir);
  const args = ["-C", gitDir, "-c", "fastimport.unpackLimit=0", "fast-import", "--quiet"];
  const child = new Deno.Command("git", { args, env: BARE_ENV, clearEnv: true, stdin: "piped" }).spawn();
  await ReadableStream.from(inPieces(commands)).pipeTo(child.stdin);
  if (!(await child.status).success) throw new Error(`git fast-import failed in ${gitDir}`);
}

/** One pack with a bitmap, and packed refs, as a real host keeps a repository. */
export function packAsHost(gitDir) {
  git(gitDir, "pack-refs", "--all");
  git(gitDir, "repack", "-q", "-a", "-d", "-b");
}

function* inPieces(commands) {
  let piece = "";
  for (const command of commands) {
    piece += command;
    if (piece.length < PIECE_LENGTH) continue;
    yield Buffer.from(piece);
    piece = "";
  }
  yield Buffer.from(piece);
}
