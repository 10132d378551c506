// Limits on a ZIP's directory. Each is well above what a real archive of tables has.

import { describeBytes, MiB } from '../../../base/units.js';
import { RowmarkError } from '../../../failures/failure.js';

export const MAX_ENTRIES = 100_000;

/** The directory is held in memory, and each name in it may take 64 KiB. */
export const MAX_DIRECTORY_BYTES = 32 * MiB;

export function directoryTooLarge(): RowmarkError {
  const message = `The archive lists more than ${MAX_ENTRIES} entries, or takes more than ${describeBytes(MAX_DIRECTORY_BYTES)} to list them, which is the limit. Send the table in an archive of its own.`;
  return new RowmarkError('archive_too_large', message);
}
