// What a load tells its user beside its counts. All of it is about the whole load, however often that was resumed.

import { type RowCounts, recordWarnings } from '../engine/pipeline/row-counts.js';
import { passHead } from '../engine/pipeline/window.js';
import type { Warning } from '../plan/layout.js';
import { resolveOutput } from '../plan/output.js';
import type { Standing } from './bookkeeping/bookkeeping.js';
import type { Load, LoadInput } from './load.js';
import type { LoadCounts } from './spec.js';

export interface LoadReport extends LoadCounts {
  /** How many of `rows` the server counted, where triggers have skipped some. */
  stored?: number;
  /** As in a parse's summary. It is known once the load is done. */
  skipped?: number;
  warnings: Warning[];
}

/** What the parse of a whole file found beside rows and bad records. */
export interface Parsed {
  skipped: number;
  warnings: Warning[];
  footerStart?: number;
}

export function reportOf({ input, spec, warnings }: Load, { rows, rejected, bytes, details }: Standing): LoadReport {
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

/** `tally` is that of one parse of all the data. A load that read its file in several has none, and counts again. */
export async function parsedOf(input: LoadInput, rowCounts?: RowCounts): Promise<Parsed> {
  const { layout } = input.plan;
  const whole = rowCounts ?? (await parseUpTo(input, Infinity));
  const head = passHead(layout, { from: 0, to: Infinity, limit: Infinity }, 0);
  const [footer] = whole.footer;
  return {
    skipped: head.skipped + whole.skipped,
    warnings: recordWarnings(whole, layout.dialect),
    footerStart: footer?.start,
  };
}

/** Parses the first `limit` rows and bad records. `take` gets the rows as CSV with positions. */
export async function parseUpTo(input: LoadInput, limit: number, take?: (piece: Buffer) => void): Promise<RowCounts> {
  const { engine, plan, limits, size } = input;
  const start = plan.layout.dataStart;
  const output = take
    ? resolveOutput({ format: 'csv', bare: false, onError: 'skip', outFormulas: 'keep' })
    : resolveOutput({ format: 'report', bare: false, onError: 'skip' });
  const parse = await engine.resume(
    { source: input.read(start.offset, size), start, endsFile: true, limits },
    { ...plan, keepsSurplus: true, window: { from: start.offset, to: Infinity, limit }, output },
  );
  try {
    for await (const piece of parse.pieces()) take?.(piece);
    return parse.rowCounts;
  } finally {
    await parse.close();
  }
}
