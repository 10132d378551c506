import type { Parse } from '../pipeline/parse.js';
import type { FormatWriter, Parts } from './format-writer.js';
import { stringifyInSlices } from './json-text.js';
import { metaOf } from './meta.js';

export const NDJSON_WRITER: FormatWriter = { parts: ndjsonParts, fatal: ndjsonFatal };
export const JSON_WRITER: FormatWriter = { parts: jsonParts, fatal: jsonFatal };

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

/** Leaves the document unclosed, so that no JSON parser accepts it. */
function jsonFatal(cause: string, bare: boolean): Buffer | undefined {
  return bare ? undefined : Buffer.from(`\n],"fatal":${cause}\n`);
}
