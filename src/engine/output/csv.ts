import { writeHeader } from '../../../workers/structs/writer.js';
import { inSlices } from '../../base/time-slices.js';
import { encoderOf } from '../../plan/options/encodings.js';
import { invalidOption } from '../../plan/options/options.js';
import { positionNames } from '../../plan/plan.js';
import type { Parse } from '../pipeline/parse.js';
import type { FormatWriter, Parts } from './format-writer.js';

export const CSV_WRITER: FormatWriter = { parts: csvParts };

async function* csvParts(parse: Parse): Parts {
  const { plan, rowCounts } = parse;
  const { writing } = plan.output;
  if (!writing) throw new Error('A plan for CSV says how to write it.');
  const names = [...positionNames(plan), ...plan.columns.map(({ name }) => name)];
  const header = writing.header && plan.columns.length > 0 ? await inSlices(writeHeader(names, writing)) : undefined;
  rowCounts.formulas += header?.formulas ?? 0;

  const encode = encoderOf(writing.encoding);
  const opening = encode(`${writing.bom ? '\ufeff' : ''}${header?.bytes ?? ''}`);
  if (!opening) {
    const message = `A column's name has a character that outEncoding=${writing.encoding} lacks. Rename it with a schema, or write UTF-8.`;
    throw invalidOption('outEncoding', message);
  }
  if (opening.length > 0) yield opening;
  yield* parse.filledPieces();
}
