// Puts what each format has around the workers' finished bytes.

import { conversionsInSteps } from '../../../workers/host/conversions.js';
import { cutMessage, END_OF_STREAM, schemaMessage } from '../../../workers/output/arrow-messages.js';
import { inSlices } from '../../base/time-slices.js';
import type { RowmarkError } from '../../failures/failure.js';
import type { Warning } from '../../plan/layout.js';
import { type Format, hasSummary } from '../../plan/output.js';
import { unusedOptionWarnings } from '../../plan/plan.js';
import type { Parse } from '../pipeline/parse.js';
import { csvParts } from './csv.js';
import { deflateLastWords, gzipParts } from './gzip.js';
import { stringifyInSlices } from './json-text.js';
import { metaOf } from './meta.js';
import { npyParts } from './npy.js';

/** Each is valid until the next is asked for. */
export type Parts = AsyncGenerator<Uint8Array, void>;

/** A parse as the bytes that its user gets. */
export interface Rendering {
  contentType: string;
  contentEncoding?: 'gzip';
  /** Warnings that the format has no place for. */
  unsaidWarnings: Warning[];
  parts: Parts;
  /** The same, about the records that `parts` has come to so far. */
  lateWarnings(): Warning[];
  /** What to send last if `parts` fails, where the format has a way to say so. */
  fatal(failure: RowmarkError): Uint8Array | undefined;
}

interface Framing {
  contentType: string;
  parts(parse: Parse): Parts;
  /** Ends the output so that it cannot pass for whole. `cause` is JSON. */
  fatal?(cause: string, bare: boolean): Buffer | undefined;
}

export const ROW_STREAM_TYPE = 'application/x-ndjson';

const FORMATS: Record<Format, Framing> = {
  ndjson: { contentType: ROW_STREAM_TYPE, parts: ndjsonParts, fatal: ndjsonFatal },
  report: { contentType: ROW_STREAM_TYPE, parts: ndjsonParts, fatal: ndjsonFatal },
  json: { contentType: 'application/json', parts: jsonParts, fatal: jsonFatal },
  csv: { contentType: 'text/csv', parts: csvParts },
  tsv: { contentType: 'text/tab-separated-values', parts: csvParts },
  arrow: { contentType: 'application/vnd.apache.arrow.stream', parts: arrowParts, fatal: arrowFatal },
  npy: { contentType: 'application/octet-stream', parts: npyParts },
};

export function render(parse: Parse): Rendering {
  const { plan, rowCounts } = parse;
  const { format, bare, writing, compress } = plan.output;
  const { contentType, parts, fatal } = FORMATS[format];
  const saysWarnings = hasSummary(plan.output);
  return {
    contentType: writing ? `${contentType}; charset=${writing.encoding}` : contentType,
    contentEncoding: compress,
    unsaidWarnings: saysWarnings ? [] : [...plan.warnings, ...unusedOptionWarnings(plan)],
    parts: compress ? gzipParts(parts(parse)) : parts(parse),
    lateWarnings: () => (saysWarnings ? [] : unsummarized(parse)),
    fatal({ code, message }) {
      const cause = JSON.stringify({ code, message, next: rowCounts.next.offset, nextLine: rowCounts.next.line });
      const lastWords = fatal?.(cause, bare);
      return lastWords && compress ? deflateLastWords(lastWords) : lastWords;
    },
  };
}

function unsummarized({ plan, rowCounts }: Parse): Warning[] {
  const skipped = `Bad records were left out. To see ${plan.hasJsonValues ? 'the first, pass onError=fail' : 'them, pass format=report'}.`;
  const escaped =
    "Values that a spreadsheet would run were written with a ' before them. To keep them as they are, pass outFormulas=keep.";
  return [
    ...rowCounts.summarize(plan.layout.dialect).warnings,
    { code: 'bad_records_skipped', message: skipped, count: rowCounts.errors },
    { code: 'formulas_escaped', message: escaped, count: rowCounts.formulas },
  ].filter(({ count }) => count);
}

function jsonLine(value: unknown): Promise<Buffer> {
  return stringifyInSlices('', value, '\n');
}

async function* ndjsonParts(parse: Parse): Parts {
  const { plan, rowCounts } = parse;
  if (!plan.output.bare) yield jsonLine({ meta: metaOf(plan) });
  yield* parse.filledPieces();
  if (!plan.output.bare) yield jsonLine({ summary: rowCounts.summarize(plan.layout.dialect) });
}

function ndjsonFatal(cause: string, bare: boolean): Buffer | undefined {
  return bare ? undefined : Buffer.from(`{"fatal":${cause}}\n`);
}

async function* jsonParts(parse: Parse): Parts {
  const { plan, rowCounts } = parse;
  const { bare } = plan.output;
  yield bare ? Buffer.from('[') : stringifyInSlices('{"meta":', metaOf(plan), ',"records":[');
  // Each record ends in a comma and a line end, which must wait until another record has come.
  let separator = '\n';
  for await (const piece of parse.filledPieces()) {
    yield Buffer.from(separator);
    yield piece.subarray(0, -2);
    separator = ',\n';
  }
  if (bare) yield Buffer.from('\n]\n');
  else yield stringifyInSlices('\n],"summary":', rowCounts.summarize(plan.layout.dialect), '}\n');
}

/** The document stays open, so that no parser accepts it. */
function jsonFatal(cause: string, bare: boolean): Buffer | undefined {
  return bare ? undefined : Buffer.from(`\n],"fatal":${cause}\n`);
}

async function* arrowParts(parse: Parse): Parts {
  yield await inSlices(schemaMessage(await inSlices(conversionsInSteps(parse.plan))));
  yield* parse.filledPieces();
  yield END_OF_STREAM;
}

/** Readers take a stream that stops between two messages for whole, so this one stops inside a message. */
function arrowFatal(cause: string): Buffer {
  return cutMessage(`\n{"fatal":${cause}}\n`);
}
