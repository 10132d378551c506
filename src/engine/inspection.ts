import { copyOf } from '../../workers/memory/kernel-instance.js';
import { MiB } from '../base/units.js';
import type { Options } from '../plan/options/options.js';
import { inFormat } from '../plan/output.js';
import type { TableSchema } from '../plan/table-schema/schema.js';
import type { Engine } from './engine.js';
import { type ByteSource, concatInSlices } from './input/source.js';
import { stringifyInSlices } from './output/json-text.js';
import { type Meta, metaOf } from './output/meta.js';
import type { Parse } from './pipeline/parse.js';
import type { PlanOverrides } from './plan-overrides.js';

const [LF, COMMA] = [0x0a, 0x2c];

const PREVIEW_RECORDS = 20;

/** With 100,000 columns, even a few rows are too large for a preview. */
const MAX_PREVIEW_BYTES = 8 * MiB;

export interface Findings extends Meta {
  /** The given schema, or else the one inferred from the sample. */
  schema: TableSchema;
}

/** What the sample says about a file. `onPiece` gets each piece of the preview. */
export async function inspectSample(
  engine: Engine,
  source: ByteSource,
  options: Options,
  overrides: PlanOverrides,
  onPiece: (piece: Buffer, parse: Parse) => void,
): Promise<Findings> {
  const parse = await engine.openSample(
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
    const { warnings, ...meta } = metaOf(parse.plan);
    const { inferred, dialect } = parse.plan.layout;
    const allWarnings = [...warnings, ...(inferred?.warnings ?? []), ...parse.rowCounts.summarize(dialect).warnings];
    return {
      ...meta,
      schema: options.schema ?? inferred?.schema ?? { fields: [] },
      warnings: [...new Set(allWarnings)],
    };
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
