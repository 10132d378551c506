// Node allocates a new buffer for each 64 KiB of a request's body. Left to the garbage collector, that costs a full
// collection every few dozen megabytes, and each buffer misses the CPU cache.

import { KiB } from '../../base/units.js';

/** A smaller piece is not worth it, and may share its memory with others. */
const MIN_BYTES = 16 * KiB;

const { port1: closedPort } = new MessageChannel();
closedPort.close();

/** Frees the buffer at once, by transferring it to a closed port. Nothing else may still use it. */
export function releaseBuffer({ buffer, byteOffset, length }: Uint8Array): void {
  if (buffer.byteLength >= MIN_BYTES && byteOffset + length === buffer.byteLength)
    closedPort.postMessage(null, [buffer as ArrayBuffer]);
}
