// The arguments of the client's calls. The file options are derived from the service's own definition.

import type { OPTIONS, OptionName, Options } from '../plan/options/options.js';
import type { ClientError } from './failure.js';
import type { BadRecord, Partition } from './shapes.js';

export type { Options };

type Of<Group> = Pick<
  Options,
  { [Name in OptionName]: (typeof OPTIONS)[Name]['group'] extends Group ? Name : never }[OptionName]
>;

/** The output options that are valid for a row stream. */
type ForRecords = Of<'types'> & Pick<Options, 'onError' | 'maxErrors' | 'select' | 'shape' | 'outDates'>;

type Window = Pick<Options, 'from' | 'to' | 'limit'>;

export interface ClientOptions {
  /** The service's `ROWMARK_TOKEN`. */
  token?: string;
  /** How long to retry without progress. The default is 300, or 10 until the service has responded once. */
  retrySeconds?: number;
  /** The idle timeout of a response, after which the connection counts as lost. The default is 120. */
  idleSeconds?: number;
}

/** A `Blob` or `File`, bytes, or an open file from Node's `fs/promises`, which the caller closes. */
export type Input =
  | Blob
  | Uint8Array
  | {
      stat(): Promise<{ size: number; isFile(): boolean }>;
      read(into: Uint8Array, offset: number, length: number, position: number): Promise<{ bytesRead: number }>;
    };

export interface CallOptions {
  /** Stops the call, which then throws the signal's reason. */
  signal?: AbortSignal;
}

export interface RetryOptions extends CallOptions {
  /** Called with each failure that will be retried. */
  onRetry?(error: ClientError): void;
}

export interface WaitOptions extends RetryOptions {
  /** The maximum seconds to wait for the job or load to end. It may be `Infinity`. */
  wait?: number;
}

export type ParseOptions = Of<'input' | 'window'> & ForRecords & CallOptions;

export type ReadOptions = Window & ForRecords & CallOptions & { consumer?: string };

export type DownloadOptions = Window & Omit<Of<'types' | 'output' | 'writing'>, 'compress'> & CallOptions;

/** A range of offsets. `to` is exclusive, and must be above `from`. */
export type SourceOptions = Pick<Options, 'from' | 'to'> & CallOptions;

export type WriteOptions = Of<'types' | 'writing'> &
  Pick<Options, 'header' | 'column' | 'ragged' | 'limit' | 'select' | 'onError' | 'maxErrors'> &
  CallOptions & { format?: 'csv' | 'tsv' };

export interface UploadOptions extends Of<'input' | 'types' | 'output' | 'writing'>, RetryOptions {
  /** Defaults to a `File`'s own name. */
  filename?: string;
  /** The id of an upload of the same file to resume. It keeps its original options. */
  resume?: string;
  /** Called before the first byte is sent, and whenever more are safely stored. */
  onProgress?(progress: { id: string; sent: number; size: number }): unknown;
}

export interface ConsumeOptions extends ForRecords, RetryOptions {
  /** The page size, in records. The default is 1,000. */
  limit?: number;
  /** One of `partitionJob`'s ranges. It has a checkpoint of its own, named `NAME@FROM-TO`. */
  partition?: Partition;
  /** Called with each bad record of a page, before the handler gets its rows. Without it, a bad record throws. */
  onBadRecord?(record: BadRecord): unknown;
}

export interface LoadOptions extends Of<'types'>, Pick<Options, 'select' | 'maxErrors'>, RetryOptions {
  target: string;
  table: string;
  create?: boolean;
  mode?: 'append' | 'upsert' | 'replace';
  key?: string[];
  /** For `replace`: lets a file with no rows empty the table. */
  allowEmpty?: boolean;
  /** For `replace`: proceeds when more than half of the rows are rejected, though never when all are. */
  allowMostlyRejected?: boolean;
  /** A later call with the same key returns the same load. */
  idempotencyKey?: string;
}
