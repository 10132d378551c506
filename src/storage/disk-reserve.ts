import { statfs } from 'node:fs/promises';
import { MiB } from '../base/units.js';
import { diskFull } from '../failures/failure.js';

/** Enough for the database to keep writing, so that other jobs work and any job can still be deleted. */
const RESERVE_BYTES = 64 * MiB;

/** Throws `disk_full` if the bytes about to be written would leave too little free on the folder's disk. */
export async function keepReserve(folder: string, comingBytes: number, minFreeBytes?: number): Promise<void> {
  const { bavail, blocks, bsize } = await statfs(folder);
  const reserve = minFreeBytes ?? Math.min(RESERVE_BYTES, (blocks * bsize) / 10);
  // Some network file systems report no size at all.
  if (blocks > 0 && bavail * bsize - comingBytes < reserve) throw diskFull();
}
