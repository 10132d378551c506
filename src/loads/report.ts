// A load's report. It covers the whole load, however often that was resumed.

import { recordWarnings } from '../engine/pipeline/record-warnings.js';
import type { RowCounts } from '../engine/pipeline/row-counts.js';
import { skipLeadingRecords } from '../engine/pipeline/window.js';
import type { Warning } from '../plan/layout.js';
import { resolveOutput } from '../plan/output.js';
import { type LoadInput, parseFrom } from './input.js';
import type { LoadProgress, ParseSummary } from './progress.js';
import type { LoadCounts, LoadSpec } from './spec.js';
import type { LoadWarnings } from './warnings.js';

export interface LoadReport extends LoadCounts {
  /** How many of `rows` the server counted, where triggers have skipped some. */
  stored?: number;
  /** As in a parse's summary. It is known once the load is done. */
  skipped?: number;
  warnings: Warning[];
}

export function reportOf(
  { input, spec, warnings }: { input: LoadInput; spec: LoadSpec; warnings: LoadWarnings },
  { rows, rejected, bytes, details }: LoadProgress,
): LoadReport {
  const { parsed, skippedByTriggers: count } = details;
  const message =
    'A BEFORE trigger skipped some rows, so PostgreSQL stored fewer than it was sent. If the trigger does not put them elsewhere, they are not in the database.';
  const triggers = count ? [{ code: 'rows_skipped_by_trigger', message, count }] : [];
  const planned = spec.mode === 'upsert' ? input.plan.warnings.map(forUpsert) : input.plan.warnings;
  return {
    rows,
    rejected,
    bytes,
    stored: count ? rows - count : undefined,
    skipped: parsed?.skipped,
    warnings: [...planned, ...(parsed?.warnings ?? []), ...warnings.all, ...triggers],
  };
}

/** A parse says that a field without a column is null or its default, which holds only for new rows. */
function forUpsert(warning: Warning): Warning {
  if (warning.code !== 'missing_columns') return warning;
  return { ...warning, message: `${warning.message} Rows that the table has already keep their values.` };
}

/** Pass `rowCounts` if one parse covered the whole file. Without them, the file is parsed again to count. */
export async function summarizeParse(input: LoadInput, rowCounts?: RowCounts): Promise<ParseSummary> {
  const { layout } = input.plan;
  const whole = rowCounts ?? (await parseUpTo(input, Infinity));
  const head = skipLeadingRecords(layout, { from: 0, to: Infinity, limit: Infinity }, 0);
  const [footer] = whole.footer;
  return {
    skipped: head.skipped + whole.skipped,
    warnings: recordWarnings(whole, layout.dialect),
    footerStart: whole.footerStart ?? footer?.start,
  };
}

/** Parses the first `limit` rows and bad records. `take` gets the rows as CSV with positions. */
export async function parseUpTo(input: LoadInput, limit: number, take?: (piece: Buffer) => void): Promise<RowCounts> {
  const { plan } = input;
  const start = plan.layout.dataStart;
  const output = take
    ? resolveOutput({ format: 'csv', bare: false, onError: 'skip', outFormulas: 'keep' })
    : resolveOutput({ format: 'report', bare: false, onError: 'skip' });
  const window = { from: start.offset, to: Infinity, limit };
  const parse = await parseFrom(input, start, { ...plan, keepsSurplus: true, window, output });
  try {
    for await (const piece of parse.pieces()) take?.(piece);
    return parse.rowCounts;
  } finally {
    await parse.close();
  }
}
