// A job's bytes are a list of immutable segments, since S3 can neither append to an object nor read an unfinished one.

import { randomUUID } from 'node:crypto';
import type { ByteSource } from '../engine/input/source.js';
import { cancelled } from '../failures/cancelled.js';
import { RowmarkError } from '../failures/failure.js';
import type { Blobs } from '../storage/blobs/blobs.js';
import type { JobStore, Segment } from '../storage/sql/job-store.js';
import type { SegmentStream } from '../storage/sql/tables.js';
import { noSuchJob } from './job.js';
import { writeSegments } from './segment-writer.js';

const SEGMENTS_PER_QUERY = 64;

export function offsetMismatch(offset: number): RowmarkError {
  const message = `The upload is at offset ${offset}, where another request left it. Resume from there.`;
  return new RowmarkError('offset_mismatch', message, { offset });
}

/** Reads and appends a job's bytes. Each segment is a blob, listed in the database. */
export class SegmentStore {
  readonly #store: JobStore;
  readonly #blobs: Blobs;

  constructor(store: JobStore, blobs: Blobs) {
    this.#store = store;
    this.#blobs = blobs;
  }

  /**
   * Appends `source` to a stream that ends at `start`, and returns its new end. Calls `onGrowth` after each durable
   * segment.
   */
  async append(
    id: string,
    stream: SegmentStream,
    start: number,
    source: ByteSource,
    onGrowth: () => void,
  ): Promise<number> {
    let end = start;
    await writeSegments(source, async (bytes, earlier) => {
      const segment = { start: end, length: bytes.length, name: randomUUID() };
      end += bytes.length;
      await this.#addSegment(id, stream, segment, bytes, earlier);
      onGrowth();
    });
    return end;
  }

  /** The stored bytes in `[start, end)`. */
  read(id: string, stream: SegmentStream, start: number, end: number): ByteSource {
    let position = start;
    let listed: Segment[] = [];
    let current: { source: ByteSource; end: number } | undefined;
    let isClosed = false;

    const openNext = async (): Promise<{ source: ByteSource; end: number }> => {
      if (listed.length === 0) listed = await this.#store.segments(id, stream, position, SEGMENTS_PER_QUERY);
      const segment = listed.shift();
      const source = segment && (await this.#blobs.open(id, segment.name, position - segment.start));
      if (!source) throw await this.#explainLoss(id, position);
      if (isClosed) await source.close();
      return { source, end: Math.min(end, segment.start + segment.length) };
    };

    const close = async (): Promise<void> => {
      isClosed = true;
      await current?.source.close();
    };

    return {
      read: async (into) => {
        let filled = 0;
        while (filled < into.length && position < end) {
          current ??= await openNext();
          if (isClosed) throw cancelled();
          const count = await current.source.read(into.subarray(filled, filled + current.end - position));
          if (count === 0) throw await this.#explainLoss(id, position);
          filled += count;
          position += count;
          if (position < current.end) continue;
          await current.source.close();
          current = undefined;
        }
        return filled;
      },
      get ended() {
        return position >= end;
      },
      seekable: async () => {
        const first = position;
        const range = (from: number, to: number): ByteSource => {
          if (isClosed) throw cancelled();
          return this.read(id, stream, first + from, Math.min(first + to, end));
        };
        return { size: end - first, range, close };
      },
      close,
    };
  }

  /** Once `stream` is whole, removes every other blob: the compressed upload, and what a crash left unlisted. */
  async keepOnly(id: string, stream: SegmentStream): Promise<void> {
    const kept = await this.#store.keepOnly(id, stream);
    for (const name of await this.#blobs.names(id)) if (!kept.has(name)) await this.#blobs.remove(id, name);
  }

  /** The blob is durable before it is listed, so a crash between the two leaves only an orphaned blob. */
  async #addSegment(
    id: string,
    stream: SegmentStream,
    segment: Segment,
    bytes: Buffer,
    earlier: Promise<void>,
  ): Promise<void> {
    const outcomes = await Promise.allSettled([earlier, this.#blobs.put(id, segment.name, bytes)]);
    const failure: unknown = outcomes.find((outcome) => outcome.status === 'rejected')?.reason;
    // If this throws, the transaction may still have committed, so the blob must stay.
    if (!failure && (await this.#store.append(id, stream, segment))) return;
    // The bucket has failed, so cleanup would too. `keepOnly` removes the blob later, if there is one.
    if (failure instanceof RowmarkError && failure.details.part) throw failure;

    const job = await this.#store.find(id);
    await (job ? this.#blobs.remove(id, segment.name) : this.#blobs.removeAll(id));
    throw job ? (failure ?? offsetMismatch(job[stream])) : noSuchJob(id);
  }

  async #explainLoss(id: string, offset: number): Promise<RowmarkError> {
    if (!(await this.#store.find(id))) return noSuchJob(id);
    const message = `The stored bytes of job ${id} are missing at offset ${offset}. Restore the storage from a backup, or upload the file again.`;
    return new RowmarkError('storage_unusable', message);
  }
}
