import { crc32, deflateRawSync } from 'node:zlib';

export interface ZipSettings {
  /** 0 stores and 8 deflates. Any other method is only claimed. */
  method?: number;
  flags?: number;
  /** The size to list, in place of the true one. */
  size?: number;
}

/** Little-endian fields, each as its width in bytes and its value. */
function fields(...pairs: [number, number][]): Buffer {
  const bytes = Buffer.alloc(pairs.reduce((sum, [width]) => sum + width, 0));
  pairs.reduce((at, [width, value]) => bytes.writeUIntLE(value, at, width), 0);
  return bytes;
}

/** A ZIP archive of these files, by name. */
export function zipOf(files: Record<string, string | Uint8Array>, settings: ZipSettings = {}): Buffer {
  const { method = 8, flags = 0 } = settings;
  const [entries, directory]: [Buffer[], Buffer[]] = [[], []];
  let offset = 0;
  for (const [text, content] of Object.entries(files)) {
    const [name, bytes] = [Buffer.from(text), Buffer.from(content)];
    const data = method === 8 ? deflateRawSync(bytes) : bytes;
    const common = Buffer.concat([
      fields([2, 20], [2, flags], [2, method], [4, 0x210000], [4, crc32(bytes)]),
      fields([4, data.length], [4, settings.size ?? bytes.length], [2, name.length], [2, 0]),
    ]);
    entries.push(fields([4, 0x04034b50]), common, name, data);
    directory.push(fields([4, 0x02014b50], [2, 20]), common, Buffer.alloc(10), fields([4, offset]), name);
    offset += 4 + common.length + name.length + data.length;
  }
  const [count, listing] = [Object.keys(files).length, Buffer.concat(directory)];
  const end = fields([4, 0x06054b50], [4, 0], [2, count], [2, count], [4, listing.length], [4, offset], [2, 0]);
  return Buffer.concat([...entries, listing, end]);
}
