import { Readable } from 'node:stream';
import { copyOf } from '../../workers/memory/kernel-instance.js';
import { KiB } from '../base/units.js';
import { OwnedStreamSource } from '../engine/input/open-path.js';
import type { ByteSource } from '../engine/input/source.js';
import { openFormat } from '../engine/open-format.js';
import { render } from '../engine/output/render.js';
import { RowmarkError } from '../failures/failure.js';
import { invalidOption, type OptionName, type Options, refuseOptions } from '../plan/options/options.js';
import { type Call, type CallOptions, readCall } from './call.js';
import { FileRecords } from './parse.js';
import { jsonOfRow } from './row-json.js';

/** What `write` takes beside `format` and the writing options. */
const TABLE_OPTIONS = ['column', 'ragged', 'select', 'schema', 'locale', 'dateOrder', 'timeZone', 'compress'] as const;

type WritingOptionName = Exclude<Extract<OptionName, `out${string}`>, 'outDialect'>;

export type WriteOptions = Pick<Options, (typeof TABLE_OPTIONS)[number] | WritingOptionName> & {
  format?: 'csv' | 'tsv';
} & CallOptions;

/** Rows are passed on in pieces of about this size. */
const PIECE_CHARACTERS = 64 * KiB;

/**
 * Writes objects or arrays as CSV, taking them as fast as the stream is read. The columns are `column`, and then the
 * keys that show in the first 1 MiB of rows; a key that first shows later is a failure.
 */
export function write(rows: AsyncIterable<object> | Iterable<object>, options: WriteOptions = {}): Readable {
  if (rows instanceof FileRecords) {
    throw new TypeError("These are records, which may be bad ones. Pass a generator that yields each row's data.");
  }
  const call = readCall(options);
  refuseOtherOptions(call.options);
  let source: ByteSource | undefined;
  const parts = bytesOf(call, () => {
    source = new OwnedStreamSource(Readable.from(jsonOf(rows), { objectMode: false }));
    return source;
  });
  return new Readable({
    signal: call.signal,
    read() {
      parts.next().then(
        ({ value }) => this.push(value ?? null),
        (error) => this.destroy(inTermsOfRows(error)),
      );
    },
    destroy(error, done) {
      // The parse may be waiting for rows, and ends only once its source does.
      Promise.all([source?.close(), parts.return()]).then(() => done(error), done);
    },
  });
}

/** The engine supports more options, but any that `write` accepts becomes public API. */
function refuseOtherOptions({ format = 'csv', ...options }: Options): void {
  if (format !== 'csv' && format !== 'tsv') {
    throw invalidOption('format', `write cannot make ${format}. Pass csv or tsv, or leave format out.`);
  }
  refuseOptions(options, (name) => name === 'onError', 'A stream of bytes could not say which rows it left out.');
  refuseOptions(options, (name) => name === 'outDialect', 'Rows have no dialect of their own. State the one to write.');
  refuseOptions(
    options,
    (name) => !name.startsWith('out') && !TABLE_OPTIONS.some((each) => each === name),
    `write takes format, ${TABLE_OPTIONS.join(', ')} and the writing options, such as outDelimiter.`,
  );
}

/** An array with a row to a line, so that a failure's line is the row's number. */
async function* jsonOf(rows: AsyncIterable<object> | Iterable<object>): AsyncGenerator<Buffer, void> {
  let piece = '[';
  let count = 0;
  for await (const row of rows) {
    piece += (count > 0 ? ',\n' : '') + jsonOfRow(row, ++count);
    if (piece.length < PIECE_CHARACTERS) continue;
    yield Buffer.from(piece);
    piece = '';
  }
  yield Buffer.from(`${piece}]`);
}

async function* bytesOf({ engine, options }: Call, open: () => ByteSource): AsyncGenerator<Buffer, void> {
  const parse = await openFormat(engine, open(), { inputFormat: 'json', options });
  try {
    for await (const part of render(parse).parts) if (part.length > 0) yield copyOf(part);
  } finally {
    await parse.close();
  }
}

/**
 * Rewords a failure for `write`. The engine's message names offsets in JSON that the caller never sees, and suggests
 * `onError`, which `write` refuses.
 */
function inTermsOfRows(error: Error): Error {
  const place = /^Line (\d+): the record at offset \d+/;
  if (!(error instanceof RowmarkError && place.test(error.message))) return error;
  const message = error.message.replace(place, 'Row $1').replace(/ To read on past bad records, [^.]*\.$/, '');
  const { start: _start, end: _end, ...details } = error.details;
  return new RowmarkError(error.code, message, details);
}
