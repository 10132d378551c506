// A file on this machine, as the loader needs it: readable from any offset, and identified by a hash of its content.

import { type FileHandle, open, stat } from 'node:fs/promises';
import { openTemporaryFile } from '../../base/temporary-file.js';
import { writeFully } from '../../base/write-fully.js';
import type { Engine } from '../../engine/engine.js';
import { type ByteSource, readFully } from '../../engine/input/source.js';
import { PACKING_BYTES, packingOf, readUnpackedSample, withLateWarnings } from '../../engine/input/unpack.js';
import { RowmarkError } from '../../failures/failure.js';
import type { Options } from '../../plan/options/options.js';
import { type Plan, resolvePlan } from '../../plan/plan.js';
import type { LoadInput } from '../input.js';
import { BLOCK_BYTES, ContentHash } from './content-hash.js';

export interface LocalFile {
  path: string;
  options: Options;
  input: LoadInput;
  content: ContentHash;
  /** The plan that the file would have if it ended at `size`. */
  planUpTo(size: number): Promise<Plan>;
  /** The same file, read in this dialect wherever `options` leave it open. */
  under(dialect: Options): Promise<LocalFile>;
}

/**
 * Reads `source`, the file at `path`, once for its hash. A pipe or a compressed file cannot be read from an offset,
 * so its text is spooled to a temporary file.
 */
export async function withLocalFile<Result>(
  engine: Engine,
  { path, source, options }: { path: string; source: ByteSource; options: Options },
  work: (file: LocalFile) => Promise<Result>,
): Promise<Result> {
  const unpacked = await engine.unpack(source, options);
  const inPlace = await openInPlace(path);
  const file = inPlace ?? (await openTemporaryFile());
  try {
    const before = await inPlace?.stat();
    const content = new ContentHash(async (start, end) => {
      const bytes = Buffer.allocUnsafe(end - start);
      await readFully(read(start, end), bytes);
      return bytes;
    });
    const size = await hashAndSpool(unpacked.source, content, inPlace ? undefined : file);

    const check = async (): Promise<void> => {
      if (!before) return;
      const now = await file.stat();
      if (now.size === size && now.mtimeMs === before.mtimeMs) return;
      const message = 'The file changed while it was being loaded. Load it once nothing writes to it.';
      throw new RowmarkError('truncated', message);
    };
    const read = (start: number, end: number): ByteSource => rangeOf(file, start, end, check);
    const under = async (dialect: Options): Promise<LocalFile> => {
      const all = { ...dialect, ...options };
      const planUpTo = async (end: number): Promise<Plan> => {
        const text = { ...unpacked, source: read(0, end) };
        const { layout } = await readUnpackedSample(text, all, engine.settings, engine.preparer);
        return resolvePlan(withLateWarnings(layout, text), all);
      };
      return { path, options, input: { engine, plan: await planUpTo(size), size, read }, content, planUpTo, under };
    };
    return await work(await under({}));
  } finally {
    await Promise.all([unpacked.source.close(), file.close()]);
  }
}

/** Hashes the whole source, writes it to `copy` if there is one, and returns its size. */
async function hashAndSpool(source: ByteSource, content: ContentHash, copy?: FileHandle): Promise<number> {
  // Double buffering: one block is hashed while the next is read.
  let [block, next] = [Buffer.allocUnsafe(BLOCK_BYTES), Buffer.allocUnsafe(BLOCK_BYTES)];
  let size = 0;
  for (let count = await readFully(source, block); count > 0; [block, next] = [next, block]) {
    const bytes = block.subarray(0, count);
    const nextRead = Promise.all([readFully(source, next), copy && writeFully(copy, bytes, size)]);
    content.add(bytes);
    size += count;
    [count] = await nextRead;
  }
  return size;
}

async function openInPlace(path: string): Promise<FileHandle | undefined> {
  if (path === '-' || !(await stat(path)).isFile()) return undefined;
  const file = await open(path);
  const { buffer } = await file.read(Buffer.alloc(PACKING_BYTES), 0, PACKING_BYTES, 0);
  if (!packingOf(buffer)) return file;
  await file.close();
  return undefined;
}

/** `check` runs after each read, so that bytes that changed after hashing are never loaded. */
function rangeOf(file: FileHandle, start: number, end: number, check: () => Promise<void>): ByteSource {
  let position = start;
  return {
    async read(into) {
      const { bytesRead } = await file.read(into, 0, Math.min(into.length, end - position), position);
      await check();
      position += bytesRead;
      return bytesRead;
    },
    get ended() {
      return position >= end;
    },
    async close() {},
  };
}
