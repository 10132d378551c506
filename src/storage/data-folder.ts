import { mkdir } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { quoted, RowmarkError } from '../failures/failure.js';
import { DiskBlobs, syncFolder } from './blobs/disk-blobs.js';
import { LocalQueue } from './queue/local-queue.js';
import { openDatabase } from './sql/database.js';
import { lockFile, sqliteDialect } from './sql/sqlite.js';
import type { Storage } from './storage.js';

/** Storage for one machine, which needs no set-up: SQLite and files, in a folder that one process has to itself. */
export async function openDataFolder(path: string, minFreeBytes?: number): Promise<Storage> {
  const place = `The data folder ${quoted(path)}`;
  try {
    return await open(resolve(path), place, minFreeBytes);
  } catch (cause) {
    if (cause instanceof RowmarkError || !(cause instanceof Error)) throw cause;
    const message = `${place} cannot be opened: ${cause.message}. Fix that, or pass another folder with --data-dir.`;
    throw new RowmarkError('storage_unusable', message, {}, { cause });
  }
}

async function open(folder: string, place: string, minFreeBytes?: number): Promise<Storage> {
  const blobsFolder = join(folder, 'blobs');
  await mkdir(blobsFolder, { recursive: true, mode: 0o700 });
  const unlock = lockFile(join(folder, 'lock'));
  if (!unlock) {
    const message = `${place} is in use by another Rowmark. Stop that one, or pass another folder with --data-dir.`;
    throw new RowmarkError('storage_unusable', message);
  }

  try {
    const database = await openDatabase(sqliteDialect(join(folder, 'rowmark.db')), place);
    // The folder above may be one that can be entered but not read.
    await Promise.all([syncFolder(folder), syncFolder(dirname(folder)).catch(() => {})]);
    const queue = new LocalQueue();
    const close = async (): Promise<void> => {
      await queue.close();
      await database.destroy().finally(unlock);
    };
    return { database, blobs: new DiskBlobs(blobsFolder, minFreeBytes), queue, close };
  } catch (error) {
    unlock();
    throw error;
  }
}
