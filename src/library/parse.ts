import { type Meta, metaOf } from '../engine/output/meta.js';
import type { Parse } from '../engine/pipeline/parse.js';
import type { Summary } from '../engine/pipeline/row-counts.js';
import { type Options, refuseOptions } from '../plan/options/options.js';
import { type Call, type CallOptions, readCall, unlessAborted } from './call.js';
import { FlatteningIterator } from './flattening-iterator.js';
import { deferStreamErrors, type Input, openInput } from './input.js';
import type { BadRecord, Row, Value } from './records.js';
import { RowReader } from './row-reader.js';

/** Options for byte output, which do not apply to row objects. */
const FORMAT_OPTIONS = ['format', 'dtype', 'bare', 'compress'] as const;

export type ParseOptions = Omit<Options, (typeof FORMAT_OPTIONS)[number] | `out${string}`> &
  Pick<Options, 'outDates'> &
  CallOptions;

/** A file's records in order. It can be read once, record by record or in batches. */
export interface Records<Item> extends AsyncIterable<Item> {
  /** The same records in arrays, none of them empty. This is the faster way. */
  batches(): AsyncIterable<Item[]>;
  /** Set before the first record. */
  readonly meta: Meta | undefined;
  /** Set after the last. */
  readonly summary: Summary | undefined;
}

type WithoutBadRecords = { onError: 'fail' | 'skip' };
type AnyRecord = Row<unknown> | BadRecord;

/**
 * Reads a delimited file. A bad record comes in its place, with `error` and no `data`, unless `onError` says otherwise.
 * Nothing is opened until the first record is asked for.
 */
export function parse<Data = Value[]>(
  input: Input,
  options: ParseOptions & { shape: 'array' } & WithoutBadRecords,
): Records<Row<Data>>;
export function parse<Data = Value[]>(
  input: Input,
  options: ParseOptions & { shape: 'array' },
): Records<Row<Data> | BadRecord>;
export function parse<Data = Record<string, Value>>(
  input: Input,
  options: ParseOptions & WithoutBadRecords,
): Records<Row<Data>>;
export function parse<Data = Record<string, Value>>(
  input: Input,
  options?: ParseOptions,
): Records<Row<Data> | BadRecord>;
export function parse(input: Input, options: ParseOptions = {}): Records<AnyRecord> {
  return new FileRecords(input, readRowsCall(options));
}

export function readRowsCall(given: ParseOptions): Call {
  const call = readCall(given);
  const isOutputOption = (name: string): boolean =>
    name !== 'outDates' && (name.startsWith('out') || FORMAT_OPTIONS.some((each) => each === name));
  refuseOptions(call.options, isOutputOption, 'This gives objects. To make CSV of them, pass them to write.');
  return call;
}

/** Closes a parse whose iterator was dropped unfinished. The garbage collector cannot free its heap blocks. */
const abandoned = new FinalizationRegistry<Parse>((parse) => void parse.close().catch(() => {}));

export class FileRecords implements Records<AnyRecord> {
  meta: Meta | undefined;
  summary: Summary | undefined;
  readonly #input: Input;
  readonly #call: Call;
  #isConsumed = false;

  constructor(input: Input, call: Call) {
    this.#input = input;
    this.#call = call;
    deferStreamErrors(input);
  }

  [Symbol.asyncIterator](): AsyncIterator<AnyRecord> {
    return new FlatteningIterator(this.batches(), this.#call.signal);
  }

  batches(): AsyncGenerator<AnyRecord[], void> {
    if (this.#isConsumed)
      throw new TypeError('These records have been read already. Call parse again, with from to go on.');
    this.#isConsumed = true;
    return this.#read();
  }

  async *#read(): AsyncGenerator<AnyRecord[], void> {
    const { engine, options, signal } = this.#call;
    const source = await openInput(this.#input);
    const parse = await unlessAborted(this.#call, source, () => engine.open(source, options, { asValues: true }));
    abandoned.register(this, parse, parse);
    const stopListening = cancelOnAbort(parse, signal);
    try {
      signal?.throwIfAborted();
      this.meta = metaOf(parse.plan);
      const reader = new RowReader(parse.plan);
      for await (const piece of parse.pieces()) {
        for (const batch of reader.batches(piece, parse.rowCounts.collected.splice(0))) {
          yield batch;
          signal?.throwIfAborted();
        }
      }
      this.summary = parse.rowCounts.summarize(parse.plan.layout.dialect);
    } catch (error) {
      throw signal?.aborted ? signal.reason : error;
    } finally {
      stopListening();
      abandoned.unregister(parse);
      await parse.close();
    }
  }
}

function cancelOnAbort(parse: Parse, signal: AbortSignal | undefined): () => void {
  const cancel = (): void => parse.cancel();
  signal?.addEventListener('abort', cancel);
  return () => signal?.removeEventListener('abort', cancel);
}
