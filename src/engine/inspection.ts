import { copyOf } from '../../workers/kernel.js';
import type { Options } from '../schema/options.js';
import { inFormat } from '../schema/output.js';
import { MiB } from '../schema/units.js';
import type { Engine } from './engine.js';
import { metaOf } from './meta.js';
import type { ByteSource } from './source.js';

const PREVIEW_RECORDS = 20;

/** With 100,000 columns even a few rows are more than anyone previews. */
const MAX_PREVIEW_BYTES = 8 * MiB;

/** What the sample says about a file, as JSON text: the preview's numbers may have more digits than JavaScript's. */
export async function inspect(engine: Engine, source: ByteSource, options: Options): Promise<string> {
  const parse = await engine.openSample(source, {
    limit: PREVIEW_RECORDS,
    ...inFormat(options, 'ndjson'),
    bare: false,
  });
  try {
    const pieces: Buffer[] = [];
    let bytes = 0;
    for await (const piece of parse.pieces()) {
      pieces.push(copyOf(piece));
      bytes += piece.length;
      if (bytes > MAX_PREVIEW_BYTES) break;
    }
    const preview = Buffer.concat(pieces).toString().trimEnd().replaceAll('\n', ',');

    const { dialect, columns, sourceColumns, warnings } = metaOf(parse.plan);
    const { inferred } = parse.plan.layout;
    const schema = options.schema ?? inferred?.schema;
    const recordWarnings = parse.tally.summarize(parse.plan.layout.dialect).warnings;
    const allWarnings = [...new Set([...warnings, ...(inferred?.warnings ?? []), ...recordWarnings])];
    const findings = JSON.stringify({ dialect, columns, sourceColumns, schema, warnings: allWarnings });
    return `${findings.slice(0, -1)},"preview":[${preview}]}\n`;
  } finally {
    await parse.close();
  }
}
