// Limits that refuse a ZIP bomb. Each is well above what a real archive of tables has.

import { describeBytes, MiB } from '../../../base/units.js';
import { RowmarkError } from '../../../failures/failure.js';

export const MAX_ENTRIES = 100_000;

/** The directory is held in memory, and each name in it may take 64 KiB. */
export const MAX_DIRECTORY_BYTES = 32 * MiB;

/** Tables shrink 3 to 100 times. Deflate's best, on one repeated byte, is about 1,030. */
const MAX_RATIO = 500;

/** Up to this size any ratio passes, as it costs little. */
const ANY_RATIO_BYTES = 256 * MiB;

export function maxUnpackedBytes(packedBytes: number): number {
  return Math.max(ANY_RATIO_BYTES, MAX_RATIO * packedBytes);
}

export function ratioTooHigh(): RowmarkError {
  const message = `The archive unpacks to more than ${describeBytes(ANY_RATIO_BYTES)} and more than ${MAX_RATIO} times its size, which is the limit. Unpack it, and send the table itself.`;
  return new RowmarkError('archive_too_large', message);
}

export function directoryTooLarge(): RowmarkError {
  const message = `The archive lists more than ${MAX_ENTRIES} entries, or takes more than ${describeBytes(MAX_DIRECTORY_BYTES)} to list them, which is the limit. Send the table in an archive of its own.`;
  return new RowmarkError('archive_too_large', message);
}
