import { mkdir, open, readdir, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { writeFully } from '../../base/write-fully.js';
import { FileSource } from '../../engine/input/file-source.js';
import type { ByteSource } from '../../engine/input/source.js';
import { ignoreMissingFile } from '../../failures/failure.js';
import { keepReserve } from '../disk-reserve.js';
import type { Blobs } from './blobs.js';

/** A folder for each job, and a file for each blob. */
export class DiskBlobs implements Blobs {
  readonly #folder: string;
  readonly #minFreeBytes: number | undefined;
  #bytesBeingWritten = 0;

  constructor(folder: string, minFreeBytes?: number) {
    this.#folder = folder;
    this.#minFreeBytes = minFreeBytes;
  }

  async put(jobId: string, name: string, bytes: Uint8Array): Promise<void> {
    const path = join(this.#folder, jobId, name);
    this.#bytesBeingWritten += bytes.length;
    try {
      await keepReserve(this.#folder, this.#bytesBeingWritten, this.#minFreeBytes);
      await mkdir(dirname(path), { recursive: true, mode: 0o700 });
      const file = await open(path, 'wx', 0o600);
      try {
        // `writeFile` would come back to this busy thread after every 512 KiB.
        await writeFully(file, bytes, 0);
        await file.datasync();
      } finally {
        await file.close();
      }
      // A new file or folder is durable only after an fsync of its parent.
      await Promise.all([syncFolder(dirname(path)), syncFolder(this.#folder)]);
    } catch (error) {
      await rm(path, { force: true });
      throw error;
    } finally {
      this.#bytesBeingWritten -= bytes.length;
    }
  }

  async open(jobId: string, name: string, start: number): Promise<ByteSource | undefined> {
    const file = await open(join(this.#folder, jobId, name)).catch(ignoreMissingFile);
    return file && new FileSource(file, start);
  }

  async names(jobId: string): Promise<string[]> {
    return (await readdir(join(this.#folder, jobId)).catch(ignoreMissingFile)) ?? [];
  }

  remove(jobId: string, name: string): Promise<void> {
    return rm(join(this.#folder, jobId, name), { force: true });
  }

  removeAll(jobId: string): Promise<void> {
    // A writer may add a file while the folder is being emptied.
    return rm(join(this.#folder, jobId), { recursive: true, force: true, maxRetries: 3 });
  }
}

export async function syncFolder(path: string): Promise<void> {
  // Windows cannot open a folder, and makes its entries durable without an fsync.
  if (process.platform === 'win32') return;
  const folder = await open(path);
  try {
    await folder.sync();
  } finally {
    await folder.close();
  }
}
