import { copyOf } from '../../workers/memory/kernel-instance.js';
import { MiB } from '../base/units.js';
import { RowmarkError } from '../failures/failure.js';
import type { Options } from '../plan/options/options.js';
import { inFormat, resolveOutput } from '../plan/output.js';
import type { Plan } from '../plan/plan.js';
import type { TableSchema } from '../plan/table-schema/schema.js';
import type { Engine, OpenSample } from './engine.js';
import { type ByteSource, concatInSlices } from './input/source.js';
import { stringifyInSlices } from './output/json-text.js';
import { type Meta, metaOf } from './output/meta.js';
import type { Parse } from './pipeline/parse.js';
import type { Summary } from './pipeline/row-counts.js';
import type { PlanOverrides } from './plan-overrides.js';

const [LF, COMMA] = [0x0a, 0x2c];

const PREVIEW_RECORDS = 20;

/** With 100,000 columns, even a few rows are too large for a preview. */
const MAX_PREVIEW_BYTES = 8 * MiB;

export interface Findings extends Meta {
  /** The given schema, or else the one inferred from the sample. */
  schema: TableSchema;
  /** As in a parse's summary, if the sample reaches the file's end. */
  footer?: Summary['footer'];
}

/** What the sample says about a file. `onPiece` gets each piece of the preview. */
export async function inspectSample(
  engine: Engine,
  source: ByteSource,
  options: Options,
  overrides: PlanOverrides,
  onPiece: (piece: Buffer, parse: Parse) => void,
): Promise<Findings> {
  const { parse, reopen } = await engine.openSample(
    source,
    { limit: PREVIEW_RECORDS, ...inFormat(options, 'ndjson'), bare: false },
    overrides,
  );
  try {
    let bytes = 0;
    for await (const piece of parse.pieces()) {
      onPiece(piece, parse);
      bytes += piece.length;
      if (bytes > MAX_PREVIEW_BYTES) break;
    }
  } finally {
    await parse.close();
  }
  const { warnings, ...meta } = metaOf(parse.plan);
  const { inferred, dialect } = parse.plan.layout;
  const previewed = parse.rowCounts.summarize(dialect);
  const summary = previewed.done ? previewed : ((await summarizeSample(parse.plan, reopen)) ?? previewed);
  return {
    ...meta,
    schema: options.schema ?? inferred?.schema ?? { fields: [] },
    warnings: [...new Set([...warnings, ...(inferred?.warnings ?? []), ...summary.warnings])],
    ...(summary.footer?.length ? { footer: summary.footer } : {}),
  };
}

/** Reads past the preview, with no output, to find the footer and whatever else would be set aside. */
async function summarizeSample(plan: Plan, reopen: OpenSample['reopen']): Promise<Summary | undefined> {
  const output = resolveOutput({ format: 'report', bare: false, onError: 'skip' });
  const parse = await reopen({ ...plan, output, window: { ...plan.window, limit: Infinity } });
  try {
    for await (const _ of parse.pieces());
    return parse.rowCounts.summarize(plan.layout.dialect);
  } catch (error) {
    // A limit that is passed below the preview does not fail the inspection.
    if (error instanceof RowmarkError && error.code.endsWith('_too_large')) return undefined;
    throw error;
  } finally {
    await parse.close();
  }
}

/** The findings as JSON text, since the preview's numbers may have more digits than JavaScript's. */
export async function inspect(engine: Engine, source: ByteSource, options: Options): Promise<Buffer> {
  const pieces: Buffer[] = [];
  const findings = await inspectSample(engine, source, options, {}, (piece) => pieces.push(copyOf(piece)));
  const lines = (await concatInSlices(pieces)).subarray(0, -1);
  for (let at = lines.indexOf(LF); at !== -1; at = lines.indexOf(LF, at)) lines[at] = COMMA;
  const unclosed = (await stringifyInSlices('', findings, '')).subarray(0, -1);
  return concatInSlices([unclosed, Buffer.from(',"preview":['), lines, Buffer.from(']}\n')]);
}
