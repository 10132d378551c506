import { describeBytes } from '../../../../base/units.js';
import { RowmarkError } from '../../../../failures/failure.js';

export interface Progress {
  read: number;
  written: number;
  /** A frame is complete, checked and wholly written, and the file may end here. */
  endsFrame: boolean;
}

/** Decodes one frame after another. xz and bzip2 call theirs streams. */
export interface Decoder {
  /** Reads and writes nothing only if it needs more input. What it has not read is passed again. */
  decode(input: Uint8Array, output: Uint8Array, endsFile: boolean): Progress;
  close(): void;
}

/** Its message says what is wrong with the stream. The caller adds the place and the way out. */
export class Damage extends Error {}

export function windowTooLarge(name: string, maxBytes: number, command: string): RowmarkError {
  const message = `The ${name} stream needs more than ${describeBytes(maxBytes)} of earlier text to unpack, which is the limit. Compress the file again with ${command} or less.`;
  return new RowmarkError('archive_too_large', message);
}

export function decodersBusy(): RowmarkError {
  return new RowmarkError('busy', 'The files that are being unpacked hold all the memory for that. Try again shortly.');
}
