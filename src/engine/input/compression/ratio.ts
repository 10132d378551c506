// The limit on how far any input may unpack, which refuses a bomb.

import { describeBytes, MiB } from '../../../base/units.js';
import { RowmarkError } from '../../../failures/failure.js';

/** Most tables shrink 3 to 100 times, but a one-hot matrix of 20,000 columns shrinks 4,300 times in bzip2. */
export const MAX_RATIO = 5000;

/** Deflate cannot pass 1,030, so `MAX_RATIO` would never stop it. It shrinks that matrix 830 times. */
export const MAX_DEFLATE_RATIO = 1000;

/** Up to this size any ratio passes, as it costs little. */
const ANY_RATIO_BYTES = 256 * MiB;

export function maxUnpackedBytes(packedBytes: number, ratio = MAX_RATIO): number {
  return Math.max(ANY_RATIO_BYTES, ratio * packedBytes);
}

export function ratioTooHigh(subject: string, ratio = MAX_RATIO): RowmarkError {
  const message = `${subject} unpacks to more than ${describeBytes(ANY_RATIO_BYTES)} and more than ${ratio} times its size, which is the limit. Send the table as it is, or in gzip.`;
  return new RowmarkError('archive_too_large', message);
}
