// A client that takes one file through a service which may die at any moment. It remembers all that it was told, and
// each step can be called again on the next process.

import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { gzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { KiB } from '../../src/base/units.js';
import { getJson, putCheckpoint } from './jobs.js';
import type { Random } from './seeded-random.js';
import { readRowStream } from './service.js';

const TUS = { 'tus-resumable': '1.0.0' };
const CONSUMER = 'importer';

/** A POST has no job until its sample is read, so it must last well beyond that. */
const POST_PAUSE_MS = 40;

/** At least `size` bytes with quoted line ends, mixed line ends, emoji and bad records, and what they must be read as. */
export function messyFile(random: Random, size: number) {
  const texts = ['id,note\n'];
  const records: object[] = [];
  for (let [start, line] = [8, 2]; start < size; ) {
    const id = String(records.length);
    const isBad = random.between(1, 50) === 1;
    const note = `${random.fraction()}, "😗" é ${'x'.repeat(random.between(0, 300))}\n`.repeat(random.between(1, 4));
    const text = `${id}${isBad ? '' : `,"${note.replaceAll('"', '""')}"`}${random.between(0, 1) ? '\n' : '\r\n'}`;
    const end = start + Buffer.byteLength(text);
    const error = { code: 'field_count', message: 'Expected 2 fields, found 1.', raw: id };
    texts.push(text);
    records.push({ start, end, line, ...(isBad ? { error } : { data: { id, note } }) });
    [start, line] = [end, line + text.split('\n').length - 1];
  }
  return { bytes: Buffer.from(texts.join('')), records };
}

/** A body that takes a while, so that a kill can fall inside it. */
function slowly(bytes: Buffer, pauseMs: number) {
  async function* slices() {
    for (let start = 0, step = Math.ceil(bytes.length / 8); start < bytes.length; start += step) {
      yield bytes.subarray(start, start + step);
      await sleep(pauseMs);
    }
  }
  return { body: slices(), duplex: 'half' } as const;
}

export class Importer {
  readonly filename = randomUUID();
  readonly #file: ReturnType<typeof messyFile>;
  readonly #body: Buffer;
  readonly #isResumable: boolean;
  readonly #random: Random;
  id = '';

  // What the service has acknowledged.
  #uploaded = 0;
  #indexed = 0;
  #isReady = false;
  #checkpoint = 0;

  /** How many records have arrived and been checkpointed. */
  #consumed = 0;
  /** A page whose checkpoint was sent and not answered. */
  #inDoubt: { next: number; count: number } | undefined;

  constructor(file: ReturnType<typeof messyFile>, way: { isResumable: boolean; isGzip: boolean }, random: Random) {
    this.#file = file;
    this.#body = way.isGzip ? gzipSync(file.bytes, { level: 1 }) : file.bytes;
    this.#isResumable = way.isResumable;
    this.#random = random;
  }

  get isConsuming() {
    return this.#isReady && this.#checkpoint < this.#file.bytes.length;
  }

  async upload(url: string) {
    while (this.#uploaded < this.#body.length) {
      if (!this.#isResumable) await this.#post(url, POST_PAUSE_MS);
      else if (this.id) await this.#sendPiece(url);
      else await this.#begin(url);
    }
  }

  /** Read-only: nothing here asks the service to resume. */
  async awaitIndex(url: string) {
    for (const deadline = Date.now() + 60_000; !this.#isReady; await sleep(15)) {
      const job = await this.#look(url);
      expect(Date.now(), `The job is stuck: ${JSON.stringify(job)}`).toBeLessThan(deadline);
    }
  }

  async consume(url: string) {
    const jobUrl = `${url}/v1/jobs/${this.id}`;
    while (this.isConsuming) {
      const limit = this.#random.between(1, Math.ceil(this.#file.records.length / 5));
      const response = await fetch(`${jobUrl}/rows?consumer=${CONSUMER}&limit=${limit}`);
      const text = await response.text();
      expect(response.status, text.slice(0, 500)).toBe(200);
      const { records, summary } = readRowStream(text);
      const due = this.#file.records.slice(this.#consumed, this.#consumed + limit);
      const wrong = due.findIndex((record, index) => !isDeepStrictEqual(records[index], record));
      expect(records[wrong]).toEqual(due[wrong]);
      expect(records.length).toBe(due.length);

      this.#inDoubt = { next: summary.next, count: records.length };
      const moved = await putCheckpoint(jobUrl, CONSUMER, { offset: summary.next, expected: this.#checkpoint });
      expect(moved.status).toBe(200);
      this.#settle(summary.next);
      await moved.text();
    }
  }

  /** After a restart: all that was acknowledged is there, and what was in doubt has happened wholly or not at all. */
  async recover(url: string) {
    if (!this.id) return;
    await this.#look(url);
    if (this.#isResumable) {
      const response = await fetch(`${url}/v1/uploads/${this.id}`, { method: 'HEAD', headers: TUS });
      const offset = Number(response.headers.get('upload-offset') ?? Number.NaN);
      expect(offset, 'the tus offset').toBeGreaterThanOrEqual(this.#uploaded);
      this.#uploaded = offset;
    }
    const { offset } = await getJson(`${url}/v1/jobs/${this.id}/checkpoints/${CONSUMER}`);
    expect(offset, 'the checkpoint').toBeOneOf([this.#checkpoint, this.#inDoubt?.next ?? this.#checkpoint]);
    this.#settle(offset);
  }

  async expectComplete(url: string) {
    const { bytes, records } = this.#file;
    const errors = records.filter((record) => 'error' in record).length;
    expect(this.#consumed).toBe(records.length);
    // The key must outlive the process that took it.
    if (!this.#isResumable) await this.#post(url, 0);

    const { jobs } = await getJson(`${url}/v1/jobs?limit=1000`);
    // A tus client that never heard of its upload leaves an empty one behind.
    expect(jobs.filter((job) => job.filename === this.filename && job.size > 0)).toMatchObject([
      { id: this.id, state: 'ready', size: bytes.length, indexed: bytes.length, rows: records.length - errors, errors },
    ]);
    const source = await (await fetch(`${url}/v1/jobs/${this.id}/source`)).arrayBuffer();
    expect(bytes.equals(Buffer.from(source)), 'the stored bytes are the file').toBe(true);
  }

  async #post(url: string, pauseMs: number) {
    const request = { method: 'POST', headers: { 'idempotency-key': this.filename }, ...slowly(this.#body, pauseMs) };
    const response = await fetch(`${url}/v1/jobs?filename=${this.filename}`, request);
    this.#takeId(response);
    this.#uploaded = this.#body.length;
    await response.text();
  }

  async #begin(url: string) {
    const headers = { ...TUS, 'upload-length': String(this.#body.length) };
    this.#takeId(await fetch(`${url}/v1/uploads?filename=${this.filename}`, { method: 'POST', headers }));
  }

  async #sendPiece(url: string) {
    const length = this.#random.between(KiB, Math.ceil(this.#body.length / 3));
    const piece = this.#body.subarray(this.#uploaded, this.#uploaded + length);
    const headers = { ...TUS, 'content-type': 'application/offset+octet-stream', 'upload-offset': `${this.#uploaded}` };
    const response = await fetch(`${url}/v1/uploads/${this.id}`, { method: 'PATCH', headers, ...slowly(piece, 1) });
    expect(response.status, await response.text()).toBe(204);
    this.#uploaded += piece.length;
    expect(response.headers.get('upload-offset')).toBe(String(this.#uploaded));
  }

  #takeId(response: Response) {
    expect(response.status).toBe(201);
    const id = response.headers.get('location')?.split('/').at(-1) ?? '';
    this.id ||= id;
    expect(id).toBe(this.id);
  }

  async #look(url: string) {
    const job = await getJson(`${url}/v1/jobs/${this.id}`);
    const unfinished = this.#uploaded < this.#body.length ? ['uploading', 'indexing'] : ['indexing'];
    expect(job.state, JSON.stringify(job)).toBeOneOf(this.#isReady ? ['ready'] : [...unfinished, 'ready']);
    expect(job.indexed, 'how far the job is indexed').toBeGreaterThanOrEqual(this.#indexed);
    this.#indexed = job.indexed;
    this.#isReady = job.state === 'ready';
    return job;
  }

  /** A page counts as consumed exactly when the checkpoint has passed it. */
  #settle(checkpoint: number) {
    if (checkpoint === this.#inDoubt?.next) this.#consumed += this.#inDoubt.count;
    this.#checkpoint = checkpoint;
    this.#inDoubt = undefined;
  }
}
