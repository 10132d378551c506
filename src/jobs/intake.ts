// How a file becomes a job: whole in one request, or piece by piece.

import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { type ByteSource, limitSize, prepend, skip } from '../engine/input/source.js';
import { readUnpackedSample, withLateWarnings } from '../engine/input/unpack.js';
import type { Unpacked } from '../engine/input/unpacked.js';
import { RowmarkError } from '../failures/failure.js';
import { uploadTooLarge } from '../plan/limit-failures.js';
import { OPTIONS, refuseOptions } from '../plan/options/options.js';
import { resolveOutput } from '../plan/output.js';
import { resolvePlan } from '../plan/plan.js';
import type { Job, JobRequest } from '../storage/sql/job-store.js';
import { getJob, type JobContext } from './context.js';
import { newId, noSuchJob, notReady } from './job.js';
import { offsetMismatch } from './segments.js';

/** What a client asks of a new job. */
export type JobSpec = Omit<JobRequest, 'limits'>;

export interface Lifecycle {
  /** Queues a pass over the job's new bytes. */
  queueIndexing(id: string): void;
  delete(id: string): Promise<boolean>;
}

export class Intake {
  readonly #context: JobContext;
  readonly #lifecycle: Lifecycle;

  constructor(context: JobContext, lifecycle: Lifecycle) {
    this.#context = context;
    this.#lifecycle = lifecycle;
  }

  /** Stores a whole file, and closes `upload`. If anything fails, there is no job. */
  async storeFile(upload: ByteSource, spec: JobSpec, idempotencyKey?: string): Promise<Job> {
    let source = upload;
    try {
      const request = this.#requestOf(spec);
      const text = await this.#context.engine.unpack(upload, request.options);
      source = text.source;
      if (idempotencyKey === undefined) return await this.#store(text, request);
      return await this.#storeIdempotently(text, request, idempotencyKey);
    } finally {
      await source.close();
    }
  }

  /** Begins a resumable upload, or finds the one with this idempotency key. Its length may be deferred. */
  async begin(
    spec: JobSpec,
    uploadLength: number | null,
    idempotencyKey?: string,
  ): Promise<{ job: Job; isNew: boolean }> {
    const { store } = this.#context;
    const request = this.#requestOf(spec);
    this.#checkLength(uploadLength ?? 0);
    const id = newId();
    // No bytes have arrived yet, so the fingerprint includes the filename.
    const fingerprint = `upload-${uploadLength}-${digestOf({ ...spec.options, filename: spec.filename })}`;
    const identity = idempotencyKey === undefined ? {} : { idempotencyKey, fingerprint };
    try {
      await store.create({ id, isAcknowledged: 1, uploadLength, compression: null, request, ...identity });
    } catch (error) {
      const earlier = idempotencyKey === undefined ? undefined : await store.findByKey(idempotencyKey);
      if (!earlier) throw error;
      return { job: checkSameRequest(earlier, fingerprint), isNew: false };
    }
    if (uploadLength === 0) this.#lifecycle.queueIndexing(id);
    return { job: await getJob(this.#context, id), isNew: true };
  }

  /** Adds a piece that starts at `offset`. What arrives before a failure is kept. Gives the job after it. */
  async addPiece(id: string, offset: number, piece: ByteSource, declared: DeclaredSizes): Promise<Job> {
    const { engine, store, segments } = this.#context;
    const job = await getJob(this.#context, id);
    // Such a job can never be read, so refuse the rest of the upload.
    if (job.failure && !job.layout) throw notReady(job, '');
    if (offset !== job.uploaded) throw offsetMismatch(job.uploaded);

    const uploadLength = declared.uploadLength ?? job.uploadLength;
    if (uploadLength !== null && uploadLength !== job.uploadLength) {
      this.#checkLength(uploadLength);
      const isFirst = uploadLength >= offset && job.uploadLength === null;
      if (!isFirst || !(await store.update(id, { uploadLength }, { uploadLength: null, uploaded: offset }))) {
        throw new RowmarkError('bad_request', 'Upload-Length can be set once, and not below the offset. Leave it out.');
      }
      this.#lifecycle.queueIndexing(id);
    }

    const { maxUploadBytes } = engine.settings;
    const room = (uploadLength ?? maxUploadBytes) - offset;
    const overflow = (): RowmarkError => (uploadLength === null ? uploadTooLarge(maxUploadBytes) : pastLength(room));
    if ((declared.pieceLength ?? 0) > room) throw overflow();
    const queueIndexing = (): void => this.#lifecycle.queueIndexing(id);
    const uploaded = await segments.append(id, 'uploaded', offset, limitSize(piece, room, overflow), queueIndexing);
    return { ...job, uploadLength, uploaded, touchedAt: uploaded > offset ? Date.now() : job.touchedAt };
  }

  async #store(text: Unpacked, request: JobRequest, key?: IdempotencyKey): Promise<Job> {
    const { engine, store, segments } = this.#context;
    const { layout, bytes } = await readUnpackedSample(text, request.options, request.limits, engine.preparer);
    resolvePlan(layout, request.options);

    const id = newId();
    const queueIndexing = (): void => this.#lifecycle.queueIndexing(id);
    await store.create({ id, isAcknowledged: 0, uploadLength: null, compression: 'none', request });
    try {
      await store.pinLayout(id, layout);
      const uploadLength = await segments.append(id, 'uploaded', 0, prepend(bytes, text.source), queueIndexing);
      if (text.lateWarnings) await store.replaceLayout(id, withLateWarnings(layout, text));
      const identity = key && { idempotencyKey: key.text, fingerprint: key.fingerprint() };
      if (!(await store.update(id, { ...identity, uploadLength, isAcknowledged: 1 }))) throw noSuchJob(id);
    } catch (error) {
      // If this fails too, `Jobs.sweep` deletes the job later.
      await this.#lifecycle.delete(id).catch(() => {});
      throw error;
    }
    queueIndexing();
    return getJob(this.#context, id);
  }

  /** A retry is read to its end and compared, so that a key reused for another file is refused. */
  async #storeIdempotently(unpacked: Unpacked, request: JobRequest, text: string): Promise<Job> {
    const { store } = this.#context;
    const { watched, fingerprint } = fingerprinted(unpacked.source, request);
    let earlier = await store.findByKey(text);
    if (earlier) {
      await skip(watched, Infinity);
    } else {
      try {
        return await this.#store({ ...unpacked, source: watched }, request, { text, fingerprint });
      } catch (error) {
        // A concurrent request with the same key may have won.
        earlier = watched.ended ? await store.findByKey(text) : undefined;
        if (!earlier) throw error;
      }
    }
    return checkSameRequest(earlier, fingerprint());
  }

  #requestOf(spec: JobSpec): JobRequest {
    const wayOut = 'A job holds a whole file. Pass it when you read the rows.';
    refuseOptions(spec.options, (name) => OPTIONS[name].group === 'window', wayOut);
    resolveOutput(spec.options);
    const { maxRecordBytes, maxColumns } = this.#context.engine.settings;
    return { ...spec, limits: { maxRecordBytes, maxColumns } };
  }

  #checkLength(uploadLength: number): void {
    const { maxUploadBytes } = this.#context.engine.settings;
    if (uploadLength > maxUploadBytes) throw uploadTooLarge(maxUploadBytes);
  }
}

export interface DeclaredSizes {
  uploadLength?: number;
  pieceLength?: number;
}

interface IdempotencyKey {
  text: string;
  /** Known once the file has been read. */
  fingerprint(): string;
}

/** A CRC is enough to catch a mistake, and unlike a hash of the file it costs next to nothing. */
function fingerprinted(source: ByteSource, { options }: JobRequest): { watched: ByteSource; fingerprint(): string } {
  let [size, crc] = [0, 0];
  const watched: ByteSource = {
    async read(into) {
      const count = await source.read(into);
      if (count > 0) crc = crc32(into.subarray(0, count), crc);
      size += count;
      return count;
    },
    get ended() {
      return source.ended;
    },
    close: () => source.close(),
  };
  return { watched, fingerprint: () => `${size}-${crc}-${digestOf(options)}` };
}

function digestOf(options: object): string {
  const sorted = Object.entries(options).sort(([one], [other]) => (one < other ? -1 : 1));
  return createHash('sha256').update(JSON.stringify(sorted)).digest('base64url');
}

function checkSameRequest(earlier: Job, fingerprint: string): Job {
  if (earlier.fingerprint === fingerprint) return earlier;
  const message = `The Idempotency-Key was used for job ${earlier.id}, with another file or other options. Use a new key.`;
  throw new RowmarkError('idempotency_mismatch', message, { id: earlier.id });
}

function pastLength(room: number): RowmarkError {
  const message = `The piece runs past the upload's length, which leaves ${room} bytes. Send no more than that, or begin a new upload.`;
  return new RowmarkError('upload_too_large', message);
}
