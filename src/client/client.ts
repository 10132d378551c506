import { Connection } from './connection.js';
import { consume } from './consume.js';
import { ClientError } from './failure.js';
import { inspect } from './inspect.js';
import { createLoad, readRejects } from './loads.js';
import { bodyOf, openInput } from './local-file.js';
import type {
  CallOptions,
  ClientOptions,
  ConsumeOptions,
  DownloadOptions,
  Input,
  LoadOptions,
  ParseOptions,
  ReadOptions,
  RetryOptions,
  SourceOptions,
  UploadOptions,
  WaitOptions,
  WriteOptions,
} from './options.js';
import { AS_ROW_STREAM, openRowStream, PAGE_RECORDS, readPage } from './row-stream.js';
import type {
  BadRecord,
  Checkpoint,
  Inspection,
  Job,
  Load,
  Page,
  Partition,
  Row,
  RowStream,
  Values,
} from './shapes.js';
import { upload } from './upload.js';
import { follow, waitFor } from './waiting.js';

/** A client for a Rowmark service. `Data` is the caller's type for a row's `data`, and is not checked. */
export class Client {
  readonly #connection: Connection;

  constructor(url: string | URL, options: ClientOptions = {}) {
    this.#connection = new Connection(url, options);
  }

  /** Shows how a file would be parsed. Only its start is sent, unless it is a ZIP archive or a workbook. */
  async inspect<Data = Values>(file: Input, options: ParseOptions = {}): Promise<Inspection<Data>> {
    return inspect(this.#connection, await openInput(file), options);
  }

  /** Streams a file's rows and bad records. The service keeps nothing. */
  async parse<Data = Values>(
    file: Input,
    { signal, ...options }: ParseOptions = {},
  ): Promise<RowStream<Row<Data> | BadRecord>> {
    const call = { method: 'POST', path: ['parse'], query: { ...options, ...AS_ROW_STREAM }, signal };
    return openRowStream(this.#connection, { ...call, body: await bodyOf(file), holdSeconds: Infinity });
  }

  /** Turns NDJSON or a JSON array into CSV or TSV. */
  async write(json: Input, { signal, ...query }: WriteOptions = {}): Promise<ReadableStream<Uint8Array>> {
    const call = { method: 'POST', path: ['write'], query, body: await bodyOf(json), signal, holdSeconds: Infinity };
    return (await this.#connection.open(call)).body;
  }

  /** Stores a file as a job, resuming after a lost connection. Resolves with the job once it is ready. */
  async upload(file: Input, options: UploadOptions = {}): Promise<Job> {
    return upload(this.#connection, await openInput(file), options);
  }

  /** Passes a job's rows to `handler` a page at a time, from the checkpoint `name` to the end, each at least once. */
  consume<Data = Values>(
    job: string,
    name: string,
    handler: (rows: Row<Data>[]) => unknown,
    options: ConsumeOptions = {},
  ): Promise<void> {
    return consume(this.#connection, job, name, handler, options);
  }

  /** Newest first. `next` is the following page's `cursor`. */
  listJobs({
    signal,
    ...query
  }: CallOptions & { limit?: number; cursor?: string } = {}): Promise<{ jobs: Job[]; next: string | null }> {
    return this.#connection.json({ path: ['jobs'], query, signal });
  }

  getJob(job: string, options: WaitOptions = {}): Promise<Job> {
    return waitFor(this.#connection, ['jobs', job], options);
  }

  /** Yields the job's current state and each change, until it is ready or has failed. */
  followJob(job: string, options: RetryOptions = {}): AsyncIterable<Job> {
    return follow(this.#connection, job, options);
  }

  async deleteJob(job: string, { signal }: CallOptions = {}): Promise<void> {
    await this.#connection.headers({ method: 'DELETE', path: ['jobs', job], signal });
  }

  /** One page of rows and bad records: 1,000 unless `limit` says otherwise. */
  readRows<Data = Values>(job: string, options: ReadOptions = {}): Promise<Page<Row<Data> | BadRecord>> {
    const { signal, limit = PAGE_RECORDS, shape = 'object', ...rest } = options;
    const query = { ...rest, ...AS_ROW_STREAM, limit, shape };
    return readPage(this.#connection, { path: ['jobs', job, 'rows'], query, signal });
  }

  /** One page of the bad records alone. */
  readErrors(job: string, options: Omit<ReadOptions, 'onError'> = {}): Promise<Page<BadRecord>> {
    const { signal, limit = PAGE_RECORDS, ...rest } = options;
    return readPage(this.#connection, { path: ['jobs', job, 'errors'], query: { ...rest, limit }, signal });
  }

  /** The rows as bytes, in any format. */
  async download(job: string, { signal, ...query }: DownloadOptions = {}): Promise<ReadableStream<Uint8Array>> {
    // npy starts only once all of it is written.
    return (await this.#connection.open({ path: ['jobs', job, 'rows'], query, signal, holdSeconds: Infinity })).body;
  }

  /** The stored file, decompressed. */
  async downloadSource(job: string, { from = 0, to, signal }: SourceOptions = {}): Promise<ReadableStream<Uint8Array>> {
    const range = `bytes=${from}-${to === undefined ? '' : to - 1}`;
    // A server ignores a malformed Range, and would send the whole file.
    if (!/^bytes=\d+-\d*$/.test(range) || (to !== undefined && to <= from)) {
      throw new ClientError('invalid_option', 'from and to must be offsets, with to above from.');
    }
    const headers = from === 0 && to === undefined ? undefined : { range };
    return (await this.#connection.open({ path: ['jobs', job, 'source'], headers, signal })).body;
  }

  /** Splits a ready job into ranges of similar size. Each record is in exactly one. */
  async partitionJob(job: string, count: number, { signal }: CallOptions = {}): Promise<Partition[]> {
    const call = { path: ['jobs', job, 'partitions'], query: { count }, signal };
    return (await this.#connection.json<{ partitions: Partition[] }>(call)).partitions;
  }

  async listCheckpoints(job: string, { signal }: CallOptions = {}): Promise<Checkpoint[]> {
    const call = { path: ['jobs', job, 'checkpoints'], signal };
    return (await this.#connection.json<{ checkpoints: Checkpoint[] }>(call)).checkpoints;
  }

  getCheckpoint(job: string, name: string, { signal }: CallOptions = {}): Promise<Checkpoint> {
    return this.#connection.json({ path: ['jobs', job, 'checkpoints', name], signal });
  }

  /** With `expected` it is a compare-and-set. Without, the checkpoint never moves backwards. */
  setCheckpoint(
    job: string,
    name: string,
    { signal, ...move }: CallOptions & { offset: number; expected?: number },
  ): Promise<Checkpoint> {
    const path = ['jobs', job, 'checkpoints', name];
    return this.#connection.json({ method: 'PUT', path, body: JSON.stringify(move), signal });
  }

  /** Starts loading a job's rows into a PostgreSQL table. */
  createLoad(job: string, options: LoadOptions): Promise<Load> {
    return createLoad(this.#connection, job, options);
  }

  async listLoads(job: string, { signal }: CallOptions = {}): Promise<Load[]> {
    return (await this.#connection.json<{ loads: Load[] }>({ path: ['jobs', job, 'loads'], signal })).loads;
  }

  /** The records that a load has rejected so far. */
  readLoadErrors(job: string, load: string, { signal }: CallOptions = {}): AsyncIterable<BadRecord> {
    return readRejects(this.#connection, ['jobs', job, 'loads', load], signal);
  }

  getLoad(job: string, load: string, options: WaitOptions = {}): Promise<Load> {
    return waitFor(this.#connection, ['jobs', job, 'loads', load], options);
  }

  /** Resumes a failed append or upsert from its last commit. A new `maxErrors` counts the earlier rejects too. */
  resumeLoad(
    job: string,
    load: string,
    { signal, maxErrors }: CallOptions & { maxErrors?: number } = {},
  ): Promise<Load> {
    const path = ['jobs', job, 'loads', load, 'resume'];
    return this.#connection.json({ method: 'POST', path, body: JSON.stringify({ maxErrors }), signal });
  }
}
