import { copyBytes } from '../../../workers/memory/kernel-instance.js';
import { yieldToEventLoop } from '../../base/time-slices.js';
import { KiB, MiB } from '../../base/units.js';
import { uploadTooLarge } from '../../plan/limit-failures.js';

/** Where the engine's bytes come from. It reads straight into the shared heap, one read at a time. */
export interface ByteSource {
  /** Fills `into`, or less of it if the input pauses or ends, and gives the count. Only the end gives 0. */
  read(into: Buffer): Promise<number>;
  /** Whether every byte has been read. It may turn true only with a read that gives 0. */
  readonly ended: boolean;
  /** Seeks forward, if the source can. Gives the number of bytes skipped. */
  skip?(bytes: number): Promise<number>;
  /** Random access to the unread bytes, if the source has it. It is used in place of any further read. */
  seekable?(): Promise<Seekable>;
  /** Frees its resources, and settles a pending read. */
  close(): Promise<void>;
}

export interface Seekable {
  size: number;
  /** The bytes in `[start, end)`. Several ranges may be open at once. */
  range(start: number, end: number): ByteSource;
  /** Also closes the source that it was made from. */
  close(): Promise<void>;
}

/** Reads until `into` is full or the source ends. */
export async function readFully(source: ByteSource, into: Buffer): Promise<number> {
  let filled = 0;
  while (filled < into.length && !source.ended) filled += await source.read(into.subarray(filled));
  return filled;
}

/** Page faults on fresh memory make a copy take about a millisecond per megabyte. */
const COPY_STEP_BYTES = 4 * MiB;

export async function copyInSlices(from: Uint8Array, into: Buffer): Promise<void> {
  for (let at = 0; at < from.length; at += COPY_STEP_BYTES) {
    if (at > 0) await yieldToEventLoop();
    copyBytes(from.subarray(at, at + COPY_STEP_BYTES), into, at);
  }
}

export async function concatInSlices(parts: Uint8Array[]): Promise<Buffer> {
  const whole = Buffer.allocUnsafe(parts.reduce((bytes, part) => bytes + part.length, 0));
  let at = 0;
  for (const part of parts) {
    await copyInSlices(part, whole.subarray(at));
    at += part.length;
    if (at > COPY_STEP_BYTES) await yieldToEventLoop();
  }
  return whole;
}

const STEP_BYTES = 256 * KiB;

/** Skips `bytes`, or as many as are left, and gives the count. */
export async function skip(source: ByteSource, bytes: number): Promise<number> {
  if (source.skip) return source.skip(bytes);
  const step = Buffer.allocUnsafe(Math.min(bytes, STEP_BYTES));
  let passed = 0;
  while (passed < bytes && !source.ended) passed += await source.read(step.subarray(0, bytes - passed));
  return passed;
}

/** `first`, and then the rest of `source`: it puts back bytes that were peeked at. */
export function prepend(first: Uint8Array, source?: ByteSource): ByteSource {
  let unread = first;
  const seekableRest = source?.seekable?.bind(source);
  return {
    seekable: source && !seekableRest ? undefined : async () => prependSeekable(unread, await seekableRest?.()),
    async read(into) {
      if (unread.length === 0) return source ? source.read(into) : 0;
      const count = copyBytes(unread.subarray(0, Math.min(into.length, COPY_STEP_BYTES)), into, 0);
      unread = count < unread.length ? unread.subarray(count) : new Uint8Array();
      return count;
    },
    async skip(bytes) {
      const count = Math.min(bytes, unread.length);
      unread = unread.subarray(count);
      return count + (source && count < bytes ? await skip(source, bytes - count) : 0);
    },
    get ended() {
      return unread.length === 0 && (source?.ended ?? true);
    },
    close: async () => source?.close(),
  };
}

function prependSeekable(first: Uint8Array, rest?: Seekable): Seekable {
  const inRest = (offset: number): number => Math.max(0, offset - first.length);
  return {
    size: first.length + (rest?.size ?? 0),
    range: (start, end) => prepend(first.subarray(start, end), rest?.range(inRest(start), inRest(end))),
    close: async () => rest?.close(),
  };
}

/** Up to `count` first bytes, and the source with those put back. */
export async function peek(source: ByteSource, count: number): Promise<{ head: Buffer; whole: ByteSource }> {
  const buffer = Buffer.allocUnsafe(count);
  const head = buffer.subarray(0, await readFully(source, buffer));
  return { head, whole: prepend(head, source) };
}

/** The source in parts, each valid until the next is asked for. */
export async function* partsOf(source: ByteSource): AsyncGenerator<Uint8Array, void> {
  const step = Buffer.allocUnsafe(STEP_BYTES);
  while (!source.ended) yield step.subarray(0, await source.read(step));
}

/** The source in newly allocated buffers, which the caller may keep. */
export async function* buffersOf(source: ByteSource, maxBytes: number): AsyncGenerator<Buffer, void> {
  while (!source.ended) {
    const buffer = Buffer.allocUnsafe(maxBytes);
    const count = await source.read(buffer);
    if (count > 0) yield buffer.subarray(0, count);
    await yieldToEventLoop();
  }
}

export interface CountedSource extends ByteSource {
  /** Includes bytes that were skipped, or handed over by `seekable`. */
  readonly bytesRead: number;
}

export function limitSize(source: ByteSource, maxBytes: number, explain = uploadTooLarge): CountedSource {
  let total = 0;
  const counted = (count: number): number => {
    total += count;
    if (total > maxBytes) throw explain(maxBytes);
    return count;
  };
  const seekable = source.seekable?.bind(source);
  const countedWhole = (rest: Seekable): Seekable => ({ ...rest, size: counted(rest.size) });
  return {
    read: (into) => source.read(into).then(counted),
    seekable: seekable && (() => seekable().then(countedWhole)),
    skip: (bytes) => skip(source, Math.min(bytes, maxBytes - total + 1)).then(counted),
    get bytesRead() {
      return total;
    },
    get ended() {
      return source.ended;
    },
    close: () => source.close(),
  };
}
