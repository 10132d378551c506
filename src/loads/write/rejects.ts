import { isUtf8 } from 'node:buffer';
import { rawText } from '../../../workers/host/bad-records.js';
import { KiB } from '../../base/units.js';
import { RowmarkError } from '../../failures/failure.js';
import { encodingLibrary } from '../../plan/options/encodings.js';
import type { Reject } from '../bookkeeping/bookkeeping.js';
import { type LoadInput, readBytes } from '../input.js';
import type { RowError } from '../postgres/errors.js';
import type { RowPosition } from './positioned-rows.js';

/** Enough source bytes to fill the 4 KiB of `raw` in any encoding. */
const RAW_SOURCE_BYTES = 9 * KiB;

/** A refused row in the form of a bad record, with its text as the file has it. */
export async function rejectOf(input: LoadInput, position: RowPosition, { error }: RowError): Promise<Reject> {
  const { encoding, invalidBytes } = input.plan.layout.dialect;
  // Only the whole record shows whether it was read as UTF-8 or as windows-1252.
  const hasFallbackEncoding = invalidBytes === 'windows-1252';
  const length = Math.min(position.end - position.start, hasFallbackEncoding ? Infinity : RAW_SOURCE_BYTES);
  const bytes = await readBytes(input, position.start, length);
  const readAs = hasFallbackEncoding && !isUtf8(bytes) ? invalidBytes : encoding;
  const start = bytes.subarray(0, RAW_SOURCE_BYTES);
  const text = readAs === 'utf-8' ? start.toString() : new (encodingLibrary().TextDecoder)(readAs).decode(start);
  const record = Buffer.from(text.replace(/(\r\n|\r|\n)$/, ''));
  return { ...position, error: { ...error, raw: rawText(record) } };
}

export function tooManyRejects({ start, end, line, error }: Reject, maxErrors: number): RowmarkError {
  const message = `Line ${line}: ${error.message} That is one more rejected record than maxErrors=${maxErrors} allows. Correct the file or the table, or raise maxErrors.`;
  return new RowmarkError('too_many_errors', message, { start, end, line, raw: error.raw, column: error.column });
}
