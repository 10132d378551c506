// Turns a parse into the bytes that its user receives.

import type { RowmarkError } from '../../failures/failure.js';
import type { Warning } from '../../plan/layout.js';
import { OUTPUT_FORMATS } from '../../plan/options/output-formats.js';
import { type Format, hasSummary } from '../../plan/output.js';
import { unusedOptionWarnings } from '../../plan/plan.js';
import type { Parse } from '../pipeline/parse.js';
import { ARROW_WRITER } from './arrow.js';
import { CSV_WRITER } from './csv.js';
import type { FormatWriter, Parts } from './format-writer.js';
import { deflateFatal, gzipParts } from './gzip.js';
import { JSON_WRITER, NDJSON_WRITER } from './json.js';
import { NPY_WRITER } from './npy.js';
import { PARQUET_WRITER } from './parquet/writer.js';

export interface Rendering {
  contentType: string;
  contentEncoding?: 'gzip';
  /** Warnings that the format has no place for, known before the first row. */
  earlyWarnings: Warning[];
  parts: Parts;
  /** Warnings that the format has no place for, about the records rendered so far. */
  lateWarnings(): Warning[];
  /** What to send last if `parts` fails, where the format can express a failure. */
  fatal(failure: RowmarkError): Uint8Array | undefined;
}

const WRITERS: Record<Format, FormatWriter> = {
  ndjson: NDJSON_WRITER,
  report: NDJSON_WRITER,
  json: JSON_WRITER,
  csv: CSV_WRITER,
  tsv: CSV_WRITER,
  arrow: ARROW_WRITER,
  parquet: PARQUET_WRITER,
  npy: NPY_WRITER,
};

export function render(parse: Parse): Rendering {
  const { plan, rowCounts } = parse;
  const { format, bare, writing, compress } = plan.output;
  const { contentType } = OUTPUT_FORMATS[format];
  const { parts, fatal } = WRITERS[format];
  const carriesWarnings = hasSummary(plan.output);
  return {
    contentType: writing ? `${contentType}; charset=${writing.encoding}` : contentType,
    contentEncoding: compress,
    earlyWarnings: carriesWarnings ? [] : [...plan.warnings, ...unusedOptionWarnings(plan)],
    parts: compress ? gzipParts(parts(parse)) : parts(parse),
    lateWarnings: () => (carriesWarnings ? [] : recordWarnings(parse)),
    fatal({ code, message }) {
      const cause = JSON.stringify({ code, message, next: rowCounts.next.offset, nextLine: rowCounts.next.line });
      const ending = fatal?.(cause, bare);
      return ending && compress ? deflateFatal(ending) : ending;
    },
  };
}

function recordWarnings({ plan, rowCounts }: Parse): Warning[] {
  const skipped = `Bad records were left out. To see ${plan.hasJsonValues ? 'the first, pass onError=fail' : 'them, pass format=report'}.`;
  const escaped =
    "Values that a spreadsheet would run were written with a ' before them. To keep them as they are, pass outFormulas=keep.";
  return [
    ...rowCounts.summarize(plan.layout.dialect).warnings,
    { code: 'bad_records_skipped', message: skipped, count: rowCounts.errors },
    { code: 'formulas_escaped', message: escaped, count: rowCounts.formulas },
  ].filter(({ count }) => count);
}
