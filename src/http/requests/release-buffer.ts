// Node puts each 64 KiB of a request's body in memory of its own. Left to the collector, that is a full collection for
// every few dozen megabytes, and each piece lands in memory that is not in the processor's cache.

import { KiB } from '../../base/units.js';

/** A smaller piece is not worth it, and may share its memory with others. */
const MIN_BYTES = 16 * KiB;

const { port1: nowhere } = new MessageChannel();
nowhere.close();

/** Frees the piece's memory at once, by handing it to a port that is closed. Nothing else may still use it. */
export function releaseBuffer({ buffer, byteOffset, length }: Uint8Array): void {
  if (buffer.byteLength >= MIN_BYTES && byteOffset + length === buffer.byteLength)
    nowhere.postMessage(null, [buffer as ArrayBuffer]);
}
