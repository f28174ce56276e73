import { Buffer } from "node:buffer";
import { crc32, deflateRawSync, gzipSync } from "node:zlib";

type Content = string | Uint8Array;

/** One entry, for archives that need more than plain files: links, modes, or one name twice. */
export interface Entry {
  name: string;
  content?: Content;
  type?: "file" | "folder" | "symlink" | "hardlink" | "device" | "fifo";
  target?: string;
  mode?: number;
}

type Contents = Record<string, Content> | Entry[];

const TAR_TYPES = { file: "0", hardlink: "1", symlink: "2", device: "3", folder: "5", fifo: "6" };
const UNIX_TYPES = { file: 8, hardlink: 8, symlink: 10, device: 2, folder: 4, fifo: 1 };

/** A gzipped tar file. */
export async function tarball(files: Contents): Promise<Uint8Array<ArrayBuffer>> {
  return new Uint8Array(gzipSync(await tar(files)));
}

/** A plain tar file. Names are written as given, however odd. */
export function tar(files: Contents): Promise<Uint8Array<ArrayBuffer>> {
  return joined([...entriesOf(files).flatMap(tarBlocks), Buffer.alloc(1024)]);
}

/** A zip file. `descriptors` puts sizes after the data, as a streaming writer does. */
export function zip(
  files: Contents,
  { stored = false, descriptors = false, zip64 = false, comment = "" } = {},
): Promise<Uint8Array<ArrayBuffer>> {
  const entries = entriesOf(files);
  const [bodies, directory]: Uint8Array[][] = [[], []];
  let offset = 0;
  for (const { name, type = "file", target, content = target ?? "", mode = 0o644 } of entries) {
    const [path, plain] = [Buffer.from(name), Buffer.from(content)];
    const data = stored ? plain : deflateRawSync(plain);
    const common = fields([2, 45], [2, descriptors ? 0x808 : 0x800], [2, stored ? 0 : 8], [4, 0x210000]);
    const sums = fields([4, crc32(plain)], [4, data.length], [4, plain.length]);
    const body = Buffer.concat([
      ...[fields([4, 0x04034b50]), common, descriptors ? Buffer.alloc(12) : sums],
      ...[fields([2, path.length], [2, 0]), path, data],
      ...(descriptors ? [fields([4, 0x08074b50]), sums] : []),
    ]);
    const extra = zip64 ? fields([2, 1], [2, 24], [8, plain.length], [8, data.length], [8, offset]) : fields();
    directory.push(
      ...[fields([4, 0x02014b50], [2, 0x32d]), common, zip64 ? Buffer.from(sums).fill(0xff, 4) : sums],
      fields([2, path.length], [2, extra.length], [6, 0], [2, 0], [2, UNIX_TYPES[type] << 12 | mode]),
      ...[fields([4, zip64 ? 0xffffffff : offset]), path, extra],
    );
    bodies.push(body);
    offset += body.length;
  }
  const index = Buffer.concat(directory);
  const end = zipEnd(entries.length, index.length, offset, zip64);
  return joined([...bodies, index, ...end, fields([2, comment.length]), Buffer.from(comment)]);
}

function zipEnd(count: number, size: number, offset: number, zip64: boolean): Uint8Array[] {
  const start = fields([4, 0x06054b50], [4, 0]);
  if (!zip64) return [start, fields([2, count], [2, count], [4, size], [4, offset])];
  return [
    fields([4, 0x06064b50], [8, 44], [2, 45], [2, 45], [8, 0], [8, count], [8, count], [8, size], [8, offset]),
    fields([4, 0x07064b50], [4, 0], [8, offset + size], [4, 1]),
    start,
    Buffer.alloc(12, 0xff),
  ];
}

/** Little-endian numbers, each as `[width in bytes, value]`. */
function fields(...values: [number, number][]): Uint8Array {
  return Buffer.concat(values.map(([width, value]) => {
    const bytes = Buffer.alloc(width);
    bytes.writeUIntLE(value, 0, Math.min(width, 6));
    return bytes;
  }));
}

function tarBlocks({ name, content = "", type = "file", target = "", mode = 0o644 }: Entry): Uint8Array[] {
  const long = (flag: string, text: string) =>
    Buffer.byteLength(text) > 100 ? tarRecord("././@LongLink", flag, `${text}\0`, "", mode) : [];
  return [...long("L", name), ...long("K", target), ...tarRecord(name, TAR_TYPES[type], content, target, mode)];
}

function tarRecord(name: string, flag: string, content: Content, target: string, mode: number): Uint8Array[] {
  const [header, body] = [Buffer.alloc(512), Buffer.from(content)];
  const octal = (value: number, at: number, width: number) => header.write(value.toString(8).padStart(width, "0"), at);
  header.write(name, 0, 100);
  octal(mode, 100, 7);
  octal(0, 108, 7);
  octal(0, 116, 7);
  octal(body.length, 124, 11);
  octal(0, 136, 11);
  header.write(`        ${flag}`, 148);
  header.write(target, 157, 100);
  header.write("ustar\x0000", 257);
  octal(header.reduce((sum, byte) => sum + byte, 0), 148, 7);
  return [header, body, Buffer.alloc(-body.length & 511)];
}

function entriesOf(files: Contents): Entry[] {
  return Array.isArray(files) ? files : Object.entries(files).map(([name, content]) => ({ name, content }));
}

function joined(parts: Uint8Array[]): Promise<Uint8Array<ArrayBuffer>> {
  return Promise.resolve(new Uint8Array(Buffer.concat(parts)));
}
