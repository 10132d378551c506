// yauzl reads the directory, ZIP64 included. Sizes come from there, so data descriptors need no reading.

import { isUtf8 } from 'node:buffer';
import yauzl from 'yauzl';
import { yieldToEventLoop } from '../../../base/time-slices.js';
import { KiB } from '../../../base/units.js';
import { escapeControls, quoted, RowmarkError, systemCodeOf } from '../../../failures/failure.js';
import { readFully, type Seekable } from '../source.js';
import type { ZipArchive, ZipEntry } from './archive.js';
import { damagedArchive, entrySource, refuseHighRatio, refuseUnknownMethod, type StoredEntry } from './entry-source.js';
import { directoryTooLarge, MAX_DIRECTORY_BYTES, MAX_ENTRIES } from './limits.js';

const UTF8_NAME_FLAG = 0x800;
const DIRECTORY_RECORD = Buffer.from('PK\x01\x02', 'latin1');
const [FILE_TYPE_MASK, SYMBOLIC_LINK] = [0o170000, 0o120000];

/** yauzl asks for a few bytes at a time, and each read of a job's segments is a query and a request. */
const READ_AHEAD_BYTES = 256 * KiB;

class BufferedReader extends yauzl.RandomAccessReader {
  readonly #file: Seekable;
  #buffered = { start: 0, bytes: Buffer.alloc(0) };

  constructor(file: Seekable) {
    super();
    this.#file = file;
  }

  override read(
    into: Buffer,
    offset: number,
    length: number,
    position: number,
    callback: (error: Error | null, count?: number) => void,
  ): void {
    this.bytesAt(position, length).then((bytes) => callback(null, bytes.copy(into, offset)), callback);
  }

  async bytesAt(position: number, length: number): Promise<Buffer> {
    let { start, bytes } = this.#buffered;
    if (position < 0 || position >= this.#file.size) return Buffer.alloc(0);
    if (position < start || position + length > start + bytes.length) {
      start = position;
      bytes = Buffer.allocUnsafe(Math.min(Math.max(length, READ_AHEAD_BYTES), this.#file.size - start));
      const source = this.#file.range(start, start + bytes.length);
      bytes = bytes.subarray(0, await readFully(source, bytes).finally(() => source.close()));
      this.#buffered = { start, bytes };
    }
    return bytes.subarray(position - start, position - start + length);
  }
}

/** Reads the archive's directory. Closing the archive closes `file`. */
export async function openZip(file: Seekable): Promise<ZipArchive> {
  const reader = new BufferedReader(file);
  // yauzl refuses names such as `../a.csv` if it decodes them, but here a name is never a path.
  const settings = { autoClose: false, decodeStrings: false, validateEntrySizes: false };
  const zip = await yauzl.fromRandomAccessReaderPromise(reader, file.size, settings).catch(explain);
  const records = await readDirectory(zip, reader).catch(explain);
  return {
    entries: [...records.keys()],
    async open(entry) {
      const record = records.get(entry);
      if (!record) throw new TypeError('The entry is not of this archive.');
      if (record.isEncrypted()) throw encrypted(`The entry ${quoted(entry.name)}`);
      const { compressionMethod: method, crc32: crc, compressedSize } = record;
      const stored: StoredEntry = { ...entry, method, crc, compressedSize };
      refuseUnknownMethod(stored);
      refuseHighRatio(stored);
      const { fileDataStart } = await zip.readLocalFileHeaderPromise(record, { minimal: true }).catch(explain);
      return entrySource(stored, file.range(fileDataStart, fileDataStart + compressedSize));
    },
    close: () => file.close(),
  };
}

async function readDirectory(zip: yauzl.ZipFile, reader: BufferedReader): Promise<Map<ZipEntry, yauzl.Entry>> {
  if (zip.entryCount > MAX_ENTRIES) throw directoryTooLarge();
  const records = new Map<ZipEntry, yauzl.Entry>();
  const start = Number(zip.readEntryCursor);
  for await (const record of zip.eachEntry()) {
    if (Number(zip.readEntryCursor) - start > MAX_DIRECTORY_BYTES) throw directoryTooLarge();
    const name = nameOf(record);
    // As objects they can take many times their bytes.
    record.extraFields = [];
    const isLink = ((record.externalFileAttributes >>> 16) & FILE_TYPE_MASK) === SYMBOLIC_LINK;
    if (!name.endsWith('/') && !isLink) records.set({ name, size: record.uncompressedSize }, record);
    await yieldToEventLoop();
  }
  const after = await reader.bytesAt(Number(zip.readEntryCursor), DIRECTORY_RECORD.length);
  if (after.equals(DIRECTORY_RECORD)) throw damagedArchive('it has more entries than it counts');
  return records;
}

/** macOS and Info-ZIP write UTF-8 without setting its flag. Any other name is CP437, as the format says. */
function nameOf({ generalPurposeBitFlag, fileNameRaw, extraFields }: yauzl.Entry): string {
  const flags = generalPurposeBitFlag | (isUtf8(fileNameRaw) ? UTF8_NAME_FLAG : 0);
  return yauzl.getFileNameLowLevel(flags, fileNameRaw, extraFields, false);
}

function encrypted(what: string): RowmarkError {
  const message = `${what} is encrypted. Unpack it with its password, and send the table itself.`;
  return new RowmarkError('unsupported_format', message, { format: 'zip' });
}

/** yauzl's errors have only a message. An error in reading the file is not the archive's fault. */
function explain(error: Error): never {
  if (error instanceof RowmarkError || systemCodeOf(error)) throw error;
  if (error.message.includes('encryption')) throw encrypted('The ZIP archive');
  if (error.message.includes('multi-disk')) {
    const message = 'The file is one part of a split ZIP archive. Join the parts, or send the table itself.';
    throw new RowmarkError('unsupported_format', message, { format: 'zip' });
  }
  if (error.message.startsWith('End of central')) throw damagedArchive('the directory at its end is missing');
  if (error.message.startsWith('Invalid comment')) throw damagedArchive('it does not end where its directory says');
  throw damagedArchive(escapeControls(error.message));
}
