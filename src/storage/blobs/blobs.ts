import type { ByteSource } from '../../engine/input/source.js';

/** Immutable pieces of files, each named within its job. Ids and names are Rowmark's own, never a user's text. */
export interface Blobs {
  /** Durable once it resolves. `bytes` may then be used again. */
  put(jobId: string, name: string, bytes: Uint8Array): Promise<void>;
  /** The blob from `start` on. Gives nothing if there is no such blob. */
  open(jobId: string, name: string, start: number): Promise<ByteSource | undefined>;
  names(jobId: string): Promise<string[]>;
  /** Idempotent: a missing blob is not an error. */
  remove(jobId: string, name: string): Promise<void>;
  removeAll(jobId: string): Promise<void>;
}
