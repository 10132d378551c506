// Cuts a stream into segments, and stores earlier ones while it fills the next.

import { MiB } from '../base/units.js';
import type { ByteSource } from '../engine/input/source.js';

/** Large enough that one fsync and one commit per segment cost little. */
const SEGMENT_BYTES = 8 * MiB;

/** For the whole process. Once all are in use, further uploads use small segments. */
const MAX_LARGE_BUFFERS = 8;
const SMALL_SEGMENT_BYTES = MiB;

/** One is being filled, one written and one fsynced. */
const BUFFERS_PER_STREAM = 3;

/** The bytes of a slow upload are stored, and can be read as rows, at most this late. */
const MAX_WAIT_MS = 1000;

const idleBuffers: Buffer[] = [];
let largeBuffers = 0;

function takeBuffer(): Buffer {
  const idle = idleBuffers.pop();
  if (idle) return idle;
  if (largeBuffers === MAX_LARGE_BUFFERS) return Buffer.allocUnsafe(SMALL_SEGMENT_BYTES);
  largeBuffers++;
  return Buffer.allocUnsafe(SEGMENT_BYTES);
}

function returnBuffer(buffer: Buffer): void {
  if (buffer.length === SEGMENT_BYTES) idleBuffers.push(buffer);
}

/** Called in order, while earlier calls still run. It must wait for `earlier`, and fail if that does. */
type StoreSegment = (bytes: Buffer, earlier: Promise<void>) => Promise<void>;

/** Passes all of `source` to `store`. If the source fails, what came before that is stored first. */
export async function writeSegments(source: ByteSource, store: StoreSegment): Promise<void> {
  let storing = Promise.resolve();
  const buffersInUse: Promise<void>[] = [];
  try {
    while (!source.ended) {
      const buffer = takeBuffer();
      let [flushed, filled] = [0, 0];
      const flush = (): void => {
        const bytes = buffer.subarray(flushed, filled);
        flushed = filled;
        if (bytes.length === 0) return;
        storing = store(bytes, storing);
        // Close the source, since a pending read might otherwise never return.
        storing.catch(() => source.close());
      };

      const timer = setInterval(flush, MAX_WAIT_MS);
      try {
        while (filled < buffer.length && !source.ended) filled += await source.read(buffer.subarray(filled));
      } finally {
        clearInterval(timer);
        flush();
        storing.finally(() => returnBuffer(buffer)).catch(() => {});
      }
      if (buffersInUse.push(storing) === BUFFERS_PER_STREAM) await buffersInUse.shift();
    }
  } finally {
    await storing;
  }
}
