// A tus upload. Only the service knows how much it has stored, so after a failure the client asks, and resumes there.

import { BackOff, randomKey } from './back-off.js';
import { type Connection, chunksOf } from './connection.js';
import { ClientError, fromReported, hasCode, notFromRowmark } from './failure.js';
import { KiB, type LocalFile, MiB, pieceOf } from './local-file.js';
import type { UploadOptions } from './options.js';
import { PACKING_BYTES, packingOf } from './packing.js';
import type { Job } from './shapes.js';
import { waitFor } from './waiting.js';

const TUS = { 'tus-resumable': '1.0.0' };

/** fetch reports no upload progress, so progress is reported per piece. Each is sized to take about this long. */
const PIECE_MS = 1000;
const SMALLEST_PIECE = 64 * KiB;
const FIRST_PIECE = 256 * KiB;
const LARGEST_PIECE = 32 * MiB;

const COMPARED_BYTES = 64 * KiB;

export async function upload(connection: Connection, file: LocalFile, options: UploadOptions): Promise<Job> {
  const { resume, onProgress, onRetry, signal, filename = file.name, ...query } = options;
  const backOff = new BackOff(connection, options);
  const id = resume ?? (await createUpload(connection, backOff, file, { ...query, filename }, signal));
  const tus = new TusUpload(connection, file, id, signal);
  let sent = resume === undefined ? 0 : await backOff.retry(() => tus.resumeOffset(), 'not_ready');
  backOff.reset();
  await onProgress?.({ id, sent, size: file.size });

  while (sent < file.size) {
    sent = await backOff.retry(async (isRepeat) => {
      const stored = isRepeat ? await tus.stored() : sent;
      return stored > sent ? stored : tus.sendPiece(stored);
    }, 'offset_mismatch');
    backOff.reset();
    await onProgress?.({ id, sent, size: file.size });
  }

  const job = await waitFor<Job>(connection, ['jobs', id], { wait: Infinity, onRetry, signal });
  if (job.failure) throw fromReported(job.failure, { id });
  return job;
}

/** The idempotency key keeps a retry after a lost response from creating a second job. */
async function createUpload(
  connection: Connection,
  backOff: BackOff,
  file: LocalFile,
  query: object,
  signal?: AbortSignal,
): Promise<string> {
  const headers = { ...TUS, 'upload-length': String(file.size), 'idempotency-key': randomKey() };
  const answer = await backOff.retry(() =>
    connection.headers({ method: 'POST', path: ['uploads'], query, headers, signal }),
  );
  const id = answer.get('location')?.split('/').at(-1);
  if (!id) throw notFromRowmark();
  return id;
}

class TusUpload {
  readonly #connection: Connection;
  readonly #file: LocalFile;
  readonly #id: string;
  readonly #signal: AbortSignal | undefined;
  #pieceBytes = FIRST_PIECE;
  #largestPiece = LARGEST_PIECE;

  constructor(connection: Connection, file: LocalFile, id: string, signal: AbortSignal | undefined) {
    this.#connection = connection;
    this.#file = file;
    this.#id = id;
    this.#signal = signal;
  }

  async stored(): Promise<number> {
    return (await this.#job()).upload?.offset ?? this.#file.size;
  }

  /** Gives the offset after the piece. */
  async sendPiece(offset: number): Promise<number> {
    const end = Math.min(offset + this.#pieceBytes, this.#file.size);
    const body = await pieceOf(this.#file, offset, end);
    const headers = { ...TUS, 'content-type': 'application/offset+octet-stream', 'upload-offset': String(offset) };
    const call = { method: 'PATCH', path: ['uploads', this.#id], headers, body, signal: this.#signal };
    const began = performance.now();
    try {
      const stored = Number((await this.#connection.headers(call)).get('upload-offset'));
      if (stored !== end) throw notFromRowmark();
      this.#scalePiece(Math.min(4, PIECE_MS / (performance.now() - began)));
      return stored;
    } catch (error) {
      this.#scalePiece(1 / 2);
      const isOverProxyLimit = hasCode(error, 'bad_response') && error.status === 413;
      if (!isOverProxyLimit || end - offset <= SMALLEST_PIECE) throw error;
      this.#largestPiece = this.#pieceBytes;
      return this.sendPiece(offset);
    }
  }

  /** The offset to resume from. Mixing two files would silently corrupt the job, so both ends of the stored part are compared. */
  async resumeOffset(): Promise<number> {
    const { size } = this.#file;
    const job = await this.#job();
    const stored = job.upload?.offset ?? size;
    if (job.upload && job.upload.length !== size) throw this.#wrongFile('size');
    // The service keeps no compressed bytes to compare with, but they have a checksum of their own.
    if (await packingOf(this.#file)) return stored;
    if (job.size !== stored) throw this.#wrongFile('size');
    // The service serves no bytes of an upload until it can tell whether it is compressed.
    if (stored < PACKING_BYTES) return stored;
    await this.#compare(0, Math.min(stored, COMPARED_BYTES));
    await this.#compare(Math.max(0, stored - COMPARED_BYTES), stored);
    return stored;
  }

  async #compare(start: number, end: number): Promise<void> {
    const local = await this.#file.read(start, end);
    const headers = { range: `bytes=${start}-${end - 1}` };
    const { body } = await this.#connection.open({ path: ['jobs', this.#id, 'source'], headers, signal: this.#signal });
    let position = 0;
    for await (const chunk of chunksOf(body)) {
      if (chunk.some((byte) => byte !== local[position++])) throw this.#wrongFile('bytes');
    }
  }

  #job(): Promise<Job> {
    return this.#connection.json({ path: ['jobs', this.#id], signal: this.#signal });
  }

  #scalePiece(factor: number): void {
    this.#pieceBytes = Math.max(SMALLEST_PIECE, Math.min(Math.floor(this.#pieceBytes * factor), this.#largestPiece));
  }

  #wrongFile(difference: string): ClientError {
    const message = `This file differs in its ${difference} from the one that the upload began with. Resume with that file, or start a new upload.`;
    return new ClientError('wrong_file', message, { details: { id: this.#id } });
  }
}
