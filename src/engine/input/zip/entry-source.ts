// One entry's bytes, decompressed and checked against the size and the CRC in the archive's directory.

import { crc32 } from 'node:zlib';
import { MiB } from '../../../base/units.js';
import { quoted, RowmarkError } from '../../../failures/failure.js';
import { decompressed } from '../compression/compressions.js';
import { MAX_DEFLATE_RATIO, MAX_RATIO, maxUnpackedBytes, ratioTooHigh } from '../compression/ratio.js';
import { type ByteSource, prepend } from '../source.js';
import type { ZipEntry } from './archive.js';

export interface StoredEntry extends ZipEntry {
  method: number;
  crc: number;
  compressedSize: number;
}

const [STORED, DEFLATED] = [0, 8];

/** bzip2, zstd and xz. Such an entry's data is a whole file of that format. */
const FRAMED_METHODS = [12, 93, 95];

const OTHER_METHODS: Record<number, string> = { 9: 'Deflate64', 14: 'LZMA', 98: 'PPMd' };

/** A gzip header with no name, time or flags. */
const GZIP_HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0]);

export function damagedArchive(cause: string): RowmarkError {
  const message = `The ZIP archive is cut or damaged: ${cause}. Check the file with unzip -t, and send it again.`;
  return new RowmarkError('bad_archive', message);
}

export function refuseUnknownMethod({ name, method }: StoredEntry): void {
  if (method === STORED || method === DEFLATED || FRAMED_METHODS.includes(method)) return;
  const message = `The entry ${quoted(name)} is compressed with ${OTHER_METHODS[method] ?? `method ${method}`}, which is not read in a ZIP archive. Make the archive with Deflate, or send the table itself.`;
  throw new RowmarkError('unsupported_format', message, { format: 'zip' });
}

export function refuseHighRatio({ name, method, size, compressedSize }: StoredEntry): void {
  const ratio = method === DEFLATED ? MAX_DEFLATE_RATIO : MAX_RATIO;
  if (size > maxUnpackedBytes(compressedSize, ratio)) throw ratioTooHigh(`The entry ${quoted(name)}`, ratio);
}

export async function entrySource(entry: StoredEntry, data: ByteSource): Promise<ByteSource> {
  const isDeflated = entry.method === DEFLATED && entry.compressedSize > 0;
  // In a gzip frame, zlib checks the CRC on the thread that inflates.
  const framed = isDeflated ? asGzip(entry, data) : data;
  const source = isDeflated || FRAMED_METHODS.includes(entry.method) ? await decompressed(framed) : data;
  const damaged = (): RowmarkError =>
    damagedArchive(`the entry ${quoted(entry.name)} does not have the size and the checksum that are listed for it`);
  let [size, crc, ended] = [0, 0, false];
  return {
    async read(into) {
      const count = await source.read(isDeflated ? into : into.subarray(0, MiB)).catch((error) => {
        throw error instanceof RowmarkError && error.code === 'bad_gzip' ? damaged() : error;
      });
      size += count;
      if (!isDeflated && count > 0) crc = crc32(into.subarray(0, count), crc);
      const isIntact = source.ended ? size === entry.size && (isDeflated || crc === entry.crc) : size <= entry.size;
      if (!isIntact) throw damaged();
      ended = source.ended;
      return count;
    },
    get ended() {
      return ended;
    },
    close: () => source.close(),
  };
}

function asGzip({ crc, size }: StoredEntry, deflated: ByteSource): ByteSource {
  const trailerBytes = Buffer.alloc(8);
  trailerBytes.writeUInt32LE(crc, 0);
  trailerBytes.writeUInt32LE(size % 2 ** 32, 4);
  const trailer = prepend(trailerBytes);
  return prepend(GZIP_HEADER, {
    read: async (into) => (deflated.ended ? 0 : await deflated.read(into)) || trailer.read(into),
    get ended() {
      return trailer.ended;
    },
    close: () => deflated.close(),
  });
}
