import { createHash } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import {
  DeleteObjectCommand,
  GetObjectCommand,
  ListObjectsV2Command,
  NoSuchKey,
  PutObjectCommand,
  paginateListObjectsV2,
  S3Client,
  S3ServiceException,
} from '@aws-sdk/client-s3';
import { type ByteSource, prepend } from '../../engine/input/source.js';
import { StreamSource } from '../../engine/input/stream-source.js';
import { cancelled } from '../../failures/cancelled.js';
import type { BucketAddress } from '../addresses.js';
import { unavailable } from '../unavailable.js';
import type { Blobs } from './blobs.js';
import { type BucketAction, bucketFailure, isRefusal } from './bucket-failures.js';

const CONNECT_TIMEOUT_MS = 3000;

/** A request that is idle for about this long times out. The SDK tries each request three times. */
const SOCKET_TIMEOUT_MS = 10_000;

/** One request for each blob, since compatible servers disagree on the checksum that deleting many needs. */
const DELETE_CONCURRENCY = 16;

const RANGE_NOT_SATISFIABLE = 416;

/** The job id and blob name of the write probe. No real job has this id. */
const PROBE = ['.readyz', 'probe'] as const;

/** An object for each blob, at `prefix/job/name`. The endpoint and the keys come from AWS's own variables. */
export class S3Blobs implements Blobs {
  readonly #client = createClient();
  readonly #address: BucketAddress;
  /** False until a write has worked, and again once one is refused. */
  #isWritable = false;

  constructor(address: BucketAddress) {
    this.#address = address;
  }

  async put(jobId: string, name: string, bytes: Uint8Array, abortSignal?: AbortSignal): Promise<void> {
    // Object Lock demands a checksum, and this is the oldest that S3 has, so compatible servers know it.
    const ContentMD5 = createHash('md5').update(bytes).digest('base64');
    const command = new PutObjectCommand({ ...this.#objectOf(jobId, name), Body: bytes, ContentMD5 });
    try {
      await this.#client.send(command, { abortSignal });
      this.#isWritable = true;
    } catch (error) {
      const failure = bucketFailure('write', error);
      if (isRefusal(failure)) this.#isWritable = false;
      throw failure;
    }
  }

  /** A connection may be dropped while a slow reader holds it. The rest is then asked for as a new range. */
  async open(jobId: string, name: string, start: number): Promise<ByteSource | undefined> {
    const closing = new AbortController();
    const first = await this.#get(jobId, name, start, closing.signal);
    if (!first) return undefined;
    let [range, rangeStart, position] = [first, start, start];

    const read = async (into: Buffer): Promise<number> => {
      try {
        const count = await range.read(into);
        position += count;
        return count;
      } catch (error) {
        if (closing.signal.aborted || position === rangeStart) throw error;
        range = (await this.#get(jobId, name, position, closing.signal)) ?? prepend(new Uint8Array());
        rangeStart = position;
        if (closing.signal.aborted) await range.close();
        return read(into);
      }
    };
    return {
      read,
      get ended() {
        return range.ended;
      },
      async close() {
        await range.close();
        closing.abort();
      },
    };
  }

  async names(jobId: string): Promise<string[]> {
    const { Bucket, Key: Prefix } = this.#objectOf(jobId, '');
    const names: string[] = [];
    try {
      for await (const { Contents = [] } of paginateListObjectsV2({ client: this.#client }, { Bucket, Prefix })) {
        for (const { Key } of Contents) if (Key) names.push(Key.slice(Prefix.length));
      }
    } catch (error) {
      fail('list', error);
    }
    return names;
  }

  async remove(jobId: string, name: string): Promise<void> {
    await this.#client.send(new DeleteObjectCommand(this.#objectOf(jobId, name))).catch((error: unknown) => {
      if (!(error instanceof NoSuchKey)) fail('delete', error);
    });
  }

  async removeAll(jobId: string): Promise<void> {
    const names = await this.names(jobId);
    while (names.length > 0)
      await Promise.all(names.splice(-DELETE_CONCURRENCY).map((name) => this.remove(jobId, name)));
  }

  /** Checks by listing, since a policy can allow that for the prefix alone. */
  async check(abortSignal?: AbortSignal): Promise<void> {
    const { bucket: Bucket, prefix: Prefix } = this.#address;
    await this.#client
      .send(new ListObjectsV2Command({ Bucket, Prefix, MaxKeys: 1 }), { abortSignal })
      .catch((error: unknown) => fail('list', error));
  }

  /**
   * Writes a probe only until a write has succeeded, since a versioned bucket keeps every probe. A replica that is not
   * ready gets no uploads, so only a probe can show that writes work again.
   */
  async checkWrites(abortSignal: AbortSignal): Promise<void> {
    if (this.#isWritable) return;
    await this.put(...PROBE, Buffer.from('ok'), abortSignal);
    // If it stays, the next probe replaces it.
    await this.remove(...PROBE).catch(() => {});
  }

  close(): void {
    this.#client.destroy();
  }

  async #get(jobId: string, name: string, start: number, abortSignal: AbortSignal): Promise<ByteSource | undefined> {
    try {
      const command = new GetObjectCommand({ ...this.#objectOf(jobId, name), Range: `bytes=${start}-` });
      const { Body, ContentRange } = await this.#client.send(command, { abortSignal });
      const source = sourceOf(Body as IncomingMessage);
      if (start === 0 || ContentRange?.startsWith(`bytes ${start}-`)) return source;
      await source.close();
      throw new Error('The server does not honour ranges');
    } catch (error) {
      if (abortSignal.aborted) throw cancelled();
      if (error instanceof NoSuchKey) return undefined;
      const isAtEnd = error instanceof S3ServiceException && error.$metadata.httpStatusCode === RANGE_NOT_SATISFIABLE;
      return isAtEnd ? prepend(new Uint8Array()) : fail('read', error);
    }
  }

  #objectOf(jobId: string, name: string): { Bucket: string; Key: string } {
    return { Bucket: this.#address.bucket, Key: `${this.#address.prefix}${jobId}/${name}` };
  }
}

function fail(action: BucketAction, error: unknown): never {
  throw bucketFailure(action, error);
}

function sourceOf(body: IncomingMessage): ByteSource {
  if (!body.complete) body.setTimeout(SOCKET_TIMEOUT_MS, () => body.destroy(new Error('The download has stalled')));
  const source = new StreamSource(body, (error) => unavailable('bucket', error));
  return {
    read: (into) => source.read(into),
    get ended() {
      return source.ended;
    },
    async close() {
      await source.close();
      // A keep-alive connection can be reused only if its response was read to the end.
      if (body.complete) body.resume();
      else body.destroy();
    },
  };
}

function createClient(): S3Client {
  const { env } = process;
  // The warning is about later releases than the pinned one, and would break the log's JSON.
  env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const endpoint = env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL || undefined;
  // Requests are bounded before they get here. At the default of 50, slow readers would hold up uploads.
  const agent = { keepAlive: true, maxSockets: Infinity };
  return new S3Client({
    endpoint,
    region: env.AWS_REGION || env.AWS_DEFAULT_REGION || (endpoint && 'us-east-1'),
    // Self-hosted servers seldom have a host name for each bucket.
    forcePathStyle: endpoint !== undefined,
    // Not every compatible server knows the newer checksums.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: {
      connectionTimeout: CONNECT_TIMEOUT_MS,
      socketTimeout: SOCKET_TIMEOUT_MS,
      httpAgent: agent,
      httpsAgent: agent,
    },
  });
}
